#include "clients/sample.h"

#include "clients/engine.h"
#include "host/batch.h"

namespace multipole_bc {

void Sample::shake_core(const ReferenceCrystal &dislocated) const {
  // Both are in bond lengths, and were chosen by trial. The move is too small to leave a minimum.
  constexpr double shaken_radius = 4.0, largest_move = 4e-3;
  const double bond = dislocated.bond_length();
  const Vector3d &centre = dislocated.dislocation()->centre;
  for (Index n = 0; n < atoms.count; ++n) {
    const Vector3d offset = images.shortest(as_vector(records[n].site) - centre) / bond;
    if (records[n].is_clamped || dislocated.across(offset).norm() > shaken_radius) continue;
    // The seed is a hash of the site's offset, in tenths of a bond.
    const Vector3i place = nearest_integers(10.0 * offset);
    const auto seed = static_cast<unsigned>(place.dot(Vector3i(10007, 101, 1)));
    const Vector3d x = atoms.position(n);
    atoms.position(n) = box.confined(x + largest_move * bond * random_moves(1, seed));
  }
}

void Sample::label(const Census &census, const ReferenceCrystal &crystal,
                   const Domain *domain) const {
  for (Index n = 0; n < atoms.count; ++n) {
    const Site &site = census.site(n);
    const int extra = census.extra_number(n);
    records[n] = {as_triple(crystal.place(site)), {}, -1, site.basis, false};
    if (domain == nullptr) continue;
    if (census.is_stray(n)) {
      records[n] = {as_triple(atoms.position(n)), {}, -1, site.basis, true, true};
      continue;
    }
    records[n].slot = extra >= 0 ? domain->coupled.size() + extra : domain->coupled.number(site);
    records[n].is_clamped = extra < 0 && domain->free.number(site) < 0;
  }
}

Route Sample::route(const Domain &domain) const {
  std::vector<Route::Address> addresses(atoms.count);
  for (Index n = 0; n < atoms.count; ++n) {
    const Index slot = records[n].slot;
    if (slot >= 0 && slot < domain.coupled.size()) addresses[n] = domain.coupled.address(slot);
  }
  return {domain.coupled.ranks(), addresses};
}

Constraints count_constraints(const Sample &sample, const Eigen::Ref<const Matrix3Xd> &acting,
                              double tolerance, const Communicator &ranks) {
  Eigen::Vector2d counts = Eigen::Vector2d::Zero();
  for (Index n = 0; n < sample.atoms.count; ++n) {
    const Eigen::Array<bool, 3, 1> differs =
        (acting.col(n) - sample.force(n)).array().abs() > tolerance;
    if (sample.records[n].is_clamped || !differs.any()) continue;
    ++counts[(differs && acting.col(n).array() == 0.0).any() ? 0 : 1];
  }
  ranks.sum_each(counts);
  return {counts[0], counts[1]};
}

Constraints count_constraints(Engine &engine, const Engine::Response &response, const Host &host,
                              const Communicator &ranks) {
  // Forces that were summed in another order differ by less than this share of the force scale.
  constexpr double round_off = 1e-9;
  if (!engine.has_other_forces()) return {};
  Sample sample = engine.sample();
  const Eigen::Map<const Matrix3Xd> acting(sample.forces, 3, sample.atoms.count);
  sample.forces = response.forces.data();
  return count_constraints(sample, acting, round_off * host.force_scale(), ranks);
}

}  // namespace multipole_bc
