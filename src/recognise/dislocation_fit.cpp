#include "recognise/dislocation_fit.h"

#include <algorithm>
#include <cmath>

#include "diagnostics/failure.h"
#include "lattice/line_cell.h"
#include "recognise/census.h"

namespace multipole_bc {
namespace {

using Labels = std::vector<Section::Label>;

// The thresholds of this file are round choices, with no recorded calibration.

// The fitted field has the logarithm and the even harmonics up to 6 theta.
constexpr Index fitted_terms = 7;
// A split core adds terms that fall as 1 / r^2, with harmonics up to 4 theta. The fit includes
// them, since it would otherwise take them for part of the logarithm.
constexpr Index split_terms = 5;
// The fit needs `fewest_labels` atoms for each sublattice, which is several times its number of
// unknowns. It uses at most `most_labels` atoms, to limit its cost.
constexpr std::size_t fewest_labels = 60, most_labels = 3000;
// The centre is improved in this many steps, with slopes from moves of `centring_move` bond
// lengths.
constexpr int centring_steps = 4;
constexpr double centring_move = 1e-3;
// The true glide plane is sought within this many bond lengths of the fitted centre.
constexpr double farthest_plane = 3.0;
// The fitted sites may be off by this multiple of the atoms' scatter, as for a lattice alone.
constexpr double scatters_in_position_error = 3.0;

// A fit of the atoms' positions that is linear in the cell, the basis and the terms of the field.
struct LinearFit {
  // The rows are the first and the third cell vector, the basis, and the terms.
  MatrixXd factors;
  // These are the weighted residuals.
  VectorXd misses;
  double scatter = 0.0;
};

// Fits with the dislocation's centre held. The cell vector along the line is known from the box.
// Distant atoms have more weight, since they follow linear elasticity more closely.
LinearFit fit_about(const Labels &labels, const ReferenceCrystal &crystal) {
  const VolterraField &volterra = *crystal.dislocation();
  const Vector3d per_angle = crystal.nearest_cells(volterra.burgers).cast<double>() / (2.0 * pi);
  const auto count = static_cast<Index>(labels.size());
  const Index first_term = 2 + crystal.sublattices();
  MatrixXd laws = MatrixXd::Zero(count, first_term + fitted_terms + split_terms), places(count, 3);
  VectorXd weights(count);
  for (Index n = 0; n < count; ++n) {
    const Section::Label &label = labels[n];
    const Eigen::Vector2d x = volterra.in_plane(label.position);
    const double turn = turn_between({std::cos(label.angle), std::sin(label.angle)}, x);
    const double angle = label.angle + turn, r = weights[n] = x.norm() / volterra.burgers.norm();
    const Vector3d cell = label.cell + turn * per_angle;
    laws.row(n).head<2>() << cell[0], cell[2];
    laws(n, 2 + label.basis) = 1.0;
    auto terms = laws.row(n).tail<fitted_terms + split_terms>();
    terms[0] = 1.0;
    for (Index l = 2; l < fitted_terms; l += 2) {
      terms.segment<2>(l - 1) << std::cos(double(l) * angle), std::sin(double(l) * angle);
    }
    terms.tail<split_terms>() = terms.head<split_terms>() / (r * r);
    terms[0] = std::log(r);
    places.row(n) = label.position - cell[1] * crystal.cell().col(1);
  }
  const MatrixXd factors =
      least_squares(weights.asDiagonal() * laws, weights.asDiagonal() * places);
  const MatrixXd misses = weights.asDiagonal() * (laws * factors - places);
  return {factors, misses.reshaped(), misses.norm() / weights.norm()};
}

ReferenceCrystal moved_by(const ReferenceCrystal &crystal, const Vector3d &move) {
  return ReferenceCrystal(crystal.perfect(), crystal.field().moved_by(move));
}

// Moves the centre by Gauss-Newton steps, each of at most one bond length.
ReferenceCrystal with_best_centre(const Labels &labels, ReferenceCrystal crystal) {
  const double bond = crystal.bond_length(), nudge = centring_move * bond;
  const Eigen::Matrix<double, 3, 2> plane = crystal.dislocation()->axes.leftCols<2>();
  for (int step = 0; step < centring_steps; ++step) {
    const VectorXd misses = fit_about(labels, crystal).misses;
    MatrixXd slopes(misses.size(), 2);
    for (Index axis = 0; axis < 2; ++axis) {
      slopes.col(axis) =
          (fit_about(labels, moved_by(crystal, nudge * plane.col(axis))).misses - misses) / nudge;
    }
    const Vector3d move = -plane * least_squares(slopes, misses);
    crystal = moved_by(crystal, move * std::min(1.0, bond / move.norm()));
  }
  return crystal;
}

ReferenceCrystal crystal_of(const LinearFit &fit, const ReferenceCrystal &rough) {
  Matrix3d cell = rough.cell();
  cell.col(0) = fit.factors.row(0);
  cell.col(2) = fit.factors.row(1);
  VolterraField volterra = *rough.with_cell(cell, rough.dislocation()->centre).dislocation();
  volterra.terms = fit.factors.middleRows<fitted_terms>(2 + rough.sublattices()).transpose();
  std::vector<Vector3d> basis;
  basis.reserve(rough.sublattices());
  for (int b = 0; b < rough.sublattices(); ++b) basis.emplace_back(fit.factors.row(2 + b));
  return ReferenceCrystal(Crystal(cell, basis, rough.types(), rough.line()),
                          ReferenceField(std::move(volterra)));
}

// Moving an edge dislocation up by one plane adds or removes an atom in each row along the line.
// The number of atoms therefore tells the glide plane, which the fit alone could miss.
ReferenceCrystal on_its_glide_plane(const ReferenceCrystal &fitted, const Atoms &atoms,
                                    const SampleLayout &layout, const Communicator &ranks) {
  ReferenceCrystal first = with_centred_line(fitted);
  const VolterraField &volterra = *first.dislocation();
  if (volterra.is_screw()) return first;
  const Defect defect = Census(atoms, layout, first, ranks).defect();
  const auto count_near = [&](const Defect &part) {
    const std::vector<Vector3d> points = part.points(first);
    return double(std::count_if(points.begin(), points.end(), [&](const Vector3d &x) {
      return std::abs(volterra.in_plane(x).y()) < farthest_plane * first.bond_length();
    }));
  };
  const double added = count_near({{}, {}, defect.extras}) - count_near({defect.vacant, {}, {}});
  const double per_height = volterra.edge_length() * first.length() / first.site_volume();
  return with_centred_line(moved_by(first, -added / per_height * volterra.axes.col(1)));
}

}  // namespace

LatticeFit fit_dislocation(const Section &section, const Atoms &atoms, const SampleLayout &layout,
                           const Communicator &ranks) {
  const Section::Dislocation &core = section.dislocations().front();
  const Matrix3d &rough_cell = section.crystal().cell();
  const Vector3d period = layout.box.edges.col(layout.line.value());
  ReferenceCrystal crystal =
      with_dislocation(along_line(section.crystal(), period),
                       rough_cell * core.burgers.cast<double>(), layout.across(core.centre));
  const Matrix3d to_cells = (crystal.inverse_cell() * rough_cell).array().round();
  Matrix3d cell = crystal.cell();
  cell.col(1) = period / crystal.line().value().cells;
  crystal = crystal.with_cell(cell, core.centre);

  const Labels all = section.labels(*crystal.dislocation());
  if (all.size() < fewest_labels * crystal.sublattices()) {
    throw Failure(Code::cylinder_too_narrow);
  }
  Labels labels;
  double square = 0.0;
  for (std::size_t n = 0; n < all.size(); n += all.size() / most_labels + 1) {
    labels.push_back(all[n]);
    labels.back().cell = to_cells * all[n].cell;
    square += crystal.dislocation()->in_plane(all[n].position).squaredNorm();
  }
  crystal = with_best_centre(labels, crystal);
  // The cut follows the Burgers vector, which the rough cell had turned a little.
  crystal = crystal_of(fit_about(labels, crystal), crystal);
  const LinearFit linear = fit_about(labels, crystal);

  LatticeFit fit{on_its_glide_plane(crystal_of(linear, crystal), atoms, layout, ranks),
                 crystal.dislocation()->centre};
  fit.extent = std::sqrt(square / double(labels.size()));
  fit.scatter = linear.scatter;
  // The second term allows for the fields of the core and the surface, since the fit takes part of
  // them for a uniform strain.
  fit.position_error = scatters_in_position_error * linear.scatter +
                       crystal.dislocation()->burgers.squaredNorm() / (4.0 * pi * fit.extent);
  fit.basis_noise = fit.position_error;
  fit.matched = 1.0;
  return fit;
}

}  // namespace multipole_bc
