#include "recognise/cell_lattice.h"

#include "diagnostics/failure.h"
#include "recognise/census.h"
#include "recognise/host_finder.h"

namespace multipole_bc {
namespace {

// Another fit wins only if it has this many times as many atoms on sites, so that the same lattice,
// found again, does not replace the first fit. The factor is a round choice just above one.
constexpr double least_gain_of_new_lattice = 1.01;

struct AlignedLattice {
  Crystal crystal;
  double atoms_on_sites;
};

// Translates the lattice until the atoms near its sites have no mean displacement, and counts those
// atoms.
AlignedLattice aligned_with_atoms(Crystal crystal, const Atoms &atoms, const Species &species,
                                  const Communicator &ranks) {
  // The iteration ends after this many steps, or at a shift of `settled` bond lengths. Both are
  // round choices. The shift only has to be small beside the capture radius.
  constexpr int most_steps = 20;
  constexpr double settled = 1e-3;
  const double bond = crystal.bond_length();
  for (int step = 1;; ++step) {
    Eigen::Vector4d sums = Eigen::Vector4d::Zero();
    for (Index n = 0; n < atoms.count; ++n) {
      const Site site = crystal.nearest_lattice_site(atoms.position(n));
      const Vector3d miss = atoms.position(n) - crystal.position(site);
      const bool is_alike = species.of(atoms.types[n]) == crystal.types()[site.basis];
      if (is_alike && miss.norm() < Crystal::capture_radius * bond) sums += miss.homogeneous();
    }
    ranks.sum_each(sums);
    const Vector3d shift = sums.head<3>() / std::max(sums[3], 1.0);
    std::vector<Vector3d> basis = crystal.basis();
    for (Vector3d &x : basis) x += shift;
    crystal = Crystal(crystal.cell(), basis, crystal.types());
    if (shift.norm() < settled * bond || step == most_steps) return {crystal, sums[3]};
  }
}

}  // namespace

Crystal lattice_of_cell(const LatticeFit &fit, const Atoms &atoms, const SampleLayout &layout,
                        const Communicator &ranks) {
  constexpr double well_matched = LatticeFit::well_matched;
  if (fit.matched >= well_matched || !layout.is_periodic_cell()) return lattice_of_box(fit, layout);
  AlignedLattice best =
      aligned_with_atoms(lattice_of_box(fit, layout), atoms, layout.species, ranks);
  const double count = ranks.sum(double(atoms.count));
  // A fit is not misled by a loop that lies on its seam, where the periodic cell is opened. The
  // seam is therefore moved by half an edge along each combination of axes.
  for (int corner = 1; corner < 8 && best.atoms_on_sites < well_matched * count; ++corner) {
    const Vector3d halves = Vector3i(corner % 2, corner / 2 % 2, corner / 4).cast<double>();
    const std::optional<LatticeFit> other =
        fit_lattice_around(fit.middle + 0.5 * layout.box.edges * halves, atoms, layout, ranks);
    if (!other || other->crystal.sublattices() != fit.crystal.sublattices()) continue;
    try {
      AlignedLattice aligned =
          aligned_with_atoms(lattice_of_box(*other, layout), atoms, layout.species, ranks);
      if (aligned.atoms_on_sites > least_gain_of_new_lattice * best.atoms_on_sites)
        best = std::move(aligned);
    } catch (const Failure &) {  // This lattice does not fit the box.
      continue;
    }
  }
  return best.crystal;
}

}  // namespace multipole_bc
