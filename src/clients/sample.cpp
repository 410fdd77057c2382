#include "clients/sample.h"

namespace multipole_bc {

void Sample::label(const Census &census, const Domain &domain) const {
  for (Index n = 0; n < atoms.count; ++n) {
    const Site &site = census.site(n);
    const int extra = census.extra_number(n);
    records[n] = {as_triple(domain.host.crystal.position(site)),
                  {},
                  extra >= 0 ? domain.coupled.size() + extra : domain.coupled.number(site),
                  site.basis,
                  extra < 0 && domain.free.number(site) < 0};
  }
}

Route Sample::route(const Domain &domain, Index extras) const {
  std::vector<Route::Address> addresses(atoms.count);
  for (Index n = 0; n < atoms.count; ++n) {
    const Index slot = records[n].slot;
    if (slot >= domain.coupled.size()) {
      if (extras > 0) addresses[n] = {0, slot - domain.coupled.size()};
    } else if (slot >= 0) {
      addresses[n] = domain.coupled.address(slot);
      addresses[n].entry += extras;
    }
  }
  return {domain.ranks(), addresses};
}

double count_constrained_atoms(const Sample &sample, const Eigen::Ref<const Matrix3Xd> &acting,
                               double tolerance, const Communicator &ranks) {
  double count = 0.0;
  for (Index n = 0; n < sample.atoms.count; ++n) {
    const Vector3d due = sample.records[n].is_clamped ? Vector3d::Zero() : sample.force(n);
    if ((acting.col(n) - due).norm() > tolerance) ++count;
  }
  return ranks.sum(count);
}

}  // namespace multipole_bc
