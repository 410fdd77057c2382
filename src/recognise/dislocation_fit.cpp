#include "recognise/dislocation_fit.h"

#include <algorithm>
#include <cmath>

#include "diagnostics/failure.h"
#include "lattice/line_cell.h"
#include "recognise/census.h"

namespace multipole_bc {
namespace {

using Labels = std::vector<Section::Label>;

// Of the field: the logarithm, and harmonics up to 6 theta.
constexpr Index fitted_terms = 7;
// Those of the first five over r^2, as a split core adds. They would pass for a logarithm.
constexpr Index split_terms = 5;
constexpr std::size_t fewest_labels = 60, most_labels = 3000;
constexpr int centring_steps = 4;
// In bond lengths from the fitted centre, the most that the glide plane can be off.
constexpr double farthest_plane = 3.0;

// The atoms' positions as a linear function of their cells and their places around the line.
struct LinearFit {
  MatrixXd factors;  // rows: two cell vectors, the basis, and the terms
  VectorXd misses;   // weighted
  double scatter = 0.0;
};

// The line's own cell vector is known from the box. Far atoms count more, being nearer to elastic.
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

// Gauss-Newton steps on the centre, each of at most a bond.
ReferenceCrystal with_best_centre(const Labels &labels, ReferenceCrystal crystal) {
  const double bond = crystal.bond_length(), nudge = 1e-3 * bond;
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

// An edge that lies one plane higher has one more or fewer atom in each row. So the atoms tell its
// glide plane by their number, where the fit could miss it.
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
  // Beyond what the fit leaves, it takes part of the field of the core and the surface for strain.
  fit.looseness =
      3.0 * linear.scatter + crystal.dislocation()->burgers.squaredNorm() / (4.0 * pi * fit.extent);
  fit.basis_noise = fit.looseness;
  fit.matched = 1.0;
  return fit;
}

}  // namespace multipole_bc
