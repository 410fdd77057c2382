#include "kinds/line_dipole.h"

namespace multipole_bc {
namespace {

// A translation has no dipole. The sites' uneven spacing around a dislocation would give it one.
Field less_its_mean(const Model &model, const WindowWeights &weights, const Field &u) {
  Eigen::Vector4d sums;
  sums << u.transpose() * weights.slopes, weights.slopes.sum();
  model.ranks().sum_each(sums);
  return u.rowwise() - sums.head<3>().transpose() / sums[3];
}

// A displacement gradient shifts the sublattices. This returns the work of the forces on those
// shifts, per unit of each entry of the gradient.
Matrix3d work_on_shifts(const Model &model, const WindowWeights &weights, const Field &forces) {
  VectorXd on_sublattices = VectorXd::Zero(Index{3} * model.crystal().sublattices());
  model.domain().sources.for_owned([&](const Site &site, Index n, const Vector3d &) {
    on_sublattices.segment<3>(Index{3} * site.basis) += weights.values[n] * forces.row(n);
  });
  model.ranks().sum_each(on_sublattices);
  return (model.medium()->elasticity().shifts_by_gradient().transpose() * on_sublattices)
      .reshaped(3, 3);
}

// Makes a symmetric tensor of a moment that has no arm along the axis.
Matrix3d completed(const Matrix3d &moment, const Vector3d &axis) {
  return symmetric_part(moment + moment.transpose() * axis * axis.transpose());
}

}  // namespace

WindowWeights::WindowWeights(const LineWindow &window, const Field &places)
    : places(places), values(places.rows()), slopes(values), curvatures(values) {
  for (Index n = 0; n < places.rows(); ++n) {
    const Eigen::Array3d weight = window.at(places.row(n).norm());
    values[n] = weight[0];
    slopes[n] = weight[1];
    curvatures[n] = weight[2];
  }
}

// The dipole is the work of the sources under a uniform gradient across the line.
Matrix3d dipole_of_sources(const Model &model, const WindowWeights &weights, const Field &sources) {
  const Vector3d &axis = model.crystal().axis();
  Matrix3d moment = sources.transpose() * weights.values.asDiagonal() * weights.places;
  model.ranks().sum_each(moment);
  moment +=
      work_on_shifts(model, weights, sources) * (Matrix3d::Identity() - axis * axis.transpose());
  return completed(moment, axis);
}

// By reciprocity: the work of the sources on the field w x is that of H[w x] on u.
Matrix3d dipole_of_field(const Model &model, const WindowWeights &weights, const Field &u,
                         const VolterraField &line) {
  const Crystal &crystal = model.crystal();
  const Field v = less_its_mean(model, weights, u);
  const Eigen::Matrix<double, 3, 2> plane = line.axes.leftCols<2>();
  Matrix3d moment = Matrix3d::Zero();
  for (int alpha = 0; alpha < 2; ++alpha) {
    Eigen::Matrix<double, 3, 4> sums = Eigen::Matrix<double, 3, 4>::Zero();
    for (Index n = 0; n < v.rows(); ++n) {
      if (weights.slopes[n] == 0.0) continue;
      const Eigen::Vector2d x = plane.transpose() * weights.places.row(n).transpose();
      const Eigen::Vector2d m = x.normalized(), e = Eigen::Vector2d::Unit(alpha);
      const Eigen::Matrix2d radial = m * m.transpose();
      const Eigen::Matrix2d bends =
          x[alpha] * weights.curvatures[n] * radial +
          weights.slopes[n] * (m[alpha] * (Eigen::Matrix2d::Identity() - radial) +
                               m * e.transpose() + e * m.transpose());
      sums += v.row(n).transpose() * bends.reshaped().transpose();
    }
    for (int pair = 0; pair < 4; ++pair) {
      moment -= model.medium()->elasticity().acoustic(plane.col(pair % 2), plane.col(pair / 2)) *
                sums.col(pair) * plane.col(alpha).transpose();
    }
  }
  model.ranks().sum_each(moment);
  return crystal.site_volume() * completed(moment, crystal.axis());
}

Matrix3d dipole_along_line(const Model &model, const WindowWeights &weights, const Field &u,
                           const Field &forces, double stress) {
  const Crystal &crystal = model.crystal();
  const VectorXd per_radius =
      (weights.slopes.array() == 0.0)
          .select(0.0, weights.slopes.cwiseQuotient(weights.places.rowwise().norm()));
  Matrix3d gradient = -crystal.site_volume() * less_its_mean(model, weights, u).transpose() *
                      per_radius.asDiagonal() * weights.places;
  model.ranks().sum_each(gradient);
  const Vector3d &axis = crystal.axis();
  const Matrix3d elastic =
      model.medium()->elasticity().stress_under(gradient) + work_on_shifts(model, weights, forces);
  return (axis.dot(elastic * axis) - stress) * axis * axis.transpose();
}

// The move is chosen to leave the least elastic energy in the rest of the dipole.
Vector3d take_out_glide(const Elasticity &elasticity, const VolterraField &line, Matrix3d &dipole) {
  const int freedoms = line.glide_directions();
  MatrixXd strips(9, freedoms), dipoles(9, freedoms);  // A column is for one axis.
  for (int n = 0; n < freedoms; ++n) {
    strips.col(n) = line.strip(n).reshaped();
    dipoles.col(n) = elasticity.stress_under(line.strip(n)).reshaped();
  }
  const VectorXd move =
      least_squares(strips.transpose() * dipoles, strips.transpose() * dipole.reshaped());
  dipole.reshaped() -= dipoles * move;
  return line.axes.leftCols(freedoms) * move;
}

}  // namespace multipole_bc
