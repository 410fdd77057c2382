#include "host/force_constants.h"

#include <algorithm>

#include "host/plane_stencil.h"
#include "parallel/threads.h"

namespace multipole_bc {

double ForceConstants::range() const {
  double longest = 0.0;
  for (const auto &from_site : bonds) {
    for (const Bond &bond : from_site) longest = std::max(longest, bond.rho.norm());
  }
  return longest;
}

double ForceConstants::stiffness() const {
  double sum = 0.0;
  for (const auto &from_site : bonds) sum += from_site.front().phi.trace();
  return sum / (3.0 * sublattices());
}

bool ForceConstants::are_invariant(const Operation &operation) const {
  // The constants may differ by this fraction of the stiffness, since the far field is no more
  // accurate.
  constexpr double relative_slack = 1e-5;
  const double slack = relative_slack * stiffness();
  for (int a = 0; a < sublattices(); ++a) {
    const Site &from = operation.basis_images[a];
    const std::vector<Bond> &images = bonds[from.basis];
    for (const Bond &bond : bonds[a]) {
      Site to = operation(bond.to);
      to.cell -= from.cell;
      Matrix3d miss = operation.rotation * bond.phi * operation.rotation.transpose();
      const auto image = std::find_if(images.begin(), images.end(),
                                      [&](const Bond &other) { return other.to == to; });
      if (image != images.end()) miss -= image->phi;
      if (miss.norm() > slack) return false;
    }
  }
  return true;
}

Field ForceConstants::apply(const Region &region, const Field &u, const Region &target) const {
  const bool is_whole = region.ranks().size() == 1;
  const Region::Halo halo = is_whole ? Region::Halo{} : region.with_halo(u, range());
  Field result(target.owned(), 3);
  // Each plane goes to the thread that has its first site.
  const auto apply_to_sites = [&](Index begin, Index end) {
    PlaneStencil stencil(*this, region, is_whole ? u : halo.values, halo.first, target);
    for (int plane = target.begin_plane(); plane < target.end_plane(); ++plane) {
      const Index first = target.first_in_plane(plane) - target.first_owned();
      if (first >= begin && first < end) stencil.apply(plane, result);
    }
  };
  // Fewer sites than this are not worth a thread. The number was chosen by trial.
  constexpr Index least_for_a_thread = 2000;
  for_each_in_parallel(target.owned(), apply_to_sites, least_for_a_thread);
  return result;
}

}  // namespace multipole_bc
