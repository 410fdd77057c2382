#include "recognise/recognised_defect.h"

#include "diagnostics/failure.h"
#include "lattice/symmetry.h"
#include "recognise/sample_lattice.h"

namespace multipole_bc {
namespace {

// The earlier lattice is kept if the atoms have drifted by at most this many bond lengths. Some
// drift is normal, since a minimiser keeps the centre of mass. The value is a round choice, well
// below the capture radius of a site.
constexpr double most_drift = 0.05;
// If the defect has more points than this fraction of the atoms, the atoms may have been given
// another structure. The value is a round choice, and exceeding it only causes a new fit.
constexpr double most_flaws = 0.15;

}  // namespace

RecognisedDefect RecognisedDefect::carried_to(const Box &box) const {
  const Eigen::Affine3d deformation = layout.box.deformation_to(box);
  RecognisedDefect moved = *this;
  moved.layout.box = box;
  moved.fit.crystal = fit.crystal.deformed(deformation);
  moved.fit.middle = deformation * fit.middle;
  moved.defect = defect.carried(fit.crystal, moved.fit.crystal);
  return moved;
}

RecognisedDefect recognise_defect(const Atoms &atoms, const SampleLayout &layout,
                                  const Communicator &ranks) {
  check_plane_has_no_burgers_vector(atoms, layout, ranks);
  const LatticeFit fit = fit_sample_to_box(atoms, layout, ranks);
  return {layout, fit, Census(atoms, layout, fit.crystal, ranks).defect()};
}

std::optional<RecognisedDefect> recognise_again(const RecognisedDefect &earlier, const Atoms &atoms,
                                                const SampleLayout &layout,
                                                const Communicator &ranks) {
  if (layout.is_periodic_cell() != earlier.layout.is_periodic_cell() ||
      !layout.box.repeats_like(earlier.layout.box) || layout.species != earlier.layout.species) {
    return std::nullopt;
  }
  const ReferenceCrystal &crystal = earlier.fit.crystal;
  try {
    Census census(atoms, layout, crystal, ranks);
    census.centre_on(own_centre(earlier.defect, crystal));
    const Matrix3Xd drift =
        mean_displacements(displacements_of(atoms, census, crystal, layout.box), crystal, ranks);
    if (drift.rowwise().mean().norm() > most_drift * crystal.bond_length() ||
        double(census.defect().size()) > most_flaws * ranks.sum(double(atoms.count))) {
      return std::nullopt;
    }
    return RecognisedDefect{layout, earlier.fit, census.defect()};
  } catch (const Failure &) {
    return std::nullopt;
  }
}

std::vector<SiteVector> displacements_of(const Atoms &atoms, const Census &census,
                                         const ReferenceCrystal &crystal, const Box &box) {
  const Images images(box.edges, box.periodic);
  std::vector<SiteVector> displacements;
  displacements.reserve(atoms.count);
  for (Index n = 0; n < atoms.count; ++n) {
    if (census.extra_number(n) >= 0) continue;
    const Site &site = census.site(n);
    displacements.push_back(
        {site, as_triple(images.shortest(atoms.position(n) - crystal.place(site)))});
  }
  return displacements;
}

Matrix3Xd mean_displacements(const std::vector<SiteVector> &displacements, const Crystal &crystal,
                             const Communicator &ranks) {
  MatrixXd sums = MatrixXd::Zero(4, crystal.sublattices());
  for (const auto &[site, value] : displacements) {
    sums.col(site.basis) += as_vector(value).homogeneous();
  }
  ranks.sum_each(sums);
  return sums.topRows<3>() * sums.row(3).cwiseMax(1.0).cwiseInverse().asDiagonal();
}

}  // namespace multipole_bc
