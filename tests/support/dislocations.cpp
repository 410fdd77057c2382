#include "support/dislocations.h"

#include <cmath>

#include "support/models.h"
#include "support/stub_engine.h"
#include "support/toy_metal.h"

namespace multipole_bc {
namespace tungsten_screw {
namespace {

// Its x is [1 1 -2] and its y is [-1 1 0].
Crystal turned_tungsten() {
  Matrix3d axes;
  axes.row(0) = Vector3d(1, 1, -2).normalized();
  axes.row(1) = Vector3d(-1, 1, 0).normalized();
  axes.row(2) = Vector3d(1, 1, 1).normalized();
  return {axes * models::bcc(models::tungsten_lattice_constant).cell(), {Vector3d::Zero()}, {1}};
}

}  // namespace

double burgers() { return std::sqrt(0.75) * models::tungsten_lattice_constant; }

Vector3d easy_core() { return {0.0, -std::sqrt(8.0 / 27.0) * burgers(), 0.0}; }

Structure cell() {
  const Matrix3d edges =
      (burgers() * Vector3d(2.0 * std::sqrt(8.0), 3.0 * std::sqrt(8.0 / 3.0), 1.0)).asDiagonal();
  return structure_of(cell_of(turned_tungsten(), edges), periodic_box(edges));
}

Settings inserted() {
  Settings settings;
  settings.line = 2;
  settings.burgers = Vector3d(0.0, 0.0, burgers());
  settings.placement.centre = easy_core();
  return settings;
}

Structure cylinder(double radius, const std::vector<Vector3d> &cores, int periods) {
  Structure atoms = cylinder_of(turned_tungsten(), radius, periods * burgers());
  for (Index n = 0; n < atoms.size(); ++n) {
    for (const Vector3d &core : cores) {
      const Vector3d x = atoms.positions.col(n) - core;
      atoms.positions(2, n) += burgers() * std::atan2(x.y(), x.x()) / (2.0 * pi);
    }
  }
  return atoms;
}

}  // namespace tungsten_screw

Vector3d edge_displacement(const Vector3d &x) {
  constexpr double poisson = 0.3;
  const double square = x.x() * x.x() + x.y() * x.y(), scale = 1.0 / (8.0 * pi * (1.0 - poisson));
  return {std::atan2(x.y(), x.x()) / (2.0 * pi) + 2.0 * scale * x.x() * x.y() / square,
          scale * (2.0 * x.y() * x.y() / square - (1.0 - 2.0 * poisson) * std::log(square)), 0.0};
}

Structure cylinder_of(const Crystal &crystal, double radius, double period) {
  Structure atoms;
  atoms.box.origin = Vector3d(-2.0 * radius, -2.0 * radius, 0.0);
  atoms.box.edges.diagonal() = Vector3d(4.0 * radius, 4.0 * radius, period);
  atoms.box.periodic[2] = true;
  for (const Vector3d &x : ball_of(crystal, radius + period).positions) {
    const bool is_in_period = std::floor(x.z() / period + 1e-6) == 0.0;
    if (is_in_period && std::hypot(x.x(), x.y()) < radius) atoms.add(x, 1);
  }
  return atoms;
}

}  // namespace multipole_bc
