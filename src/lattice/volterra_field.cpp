#include "lattice/volterra_field.h"

#include <algorithm>
#include <cmath>
#include <complex>

namespace multipole_bc {
namespace {

// These are distances from the line, in Burgers vectors. The singular terms stop growing inside the
// first, and u = U(site + u) is solved exactly beyond the second. Both are round choices of about
// the size of a core. They only shape the reference from which the core's atoms relax.
constexpr double core_cut = 0.5;
constexpr double core_end = 2.5;
// A dislocation is a screw if its edge part is below this fraction of the Burgers vector. That is
// far above round-off, and no two short lattice vectors are so nearly parallel.
constexpr double least_edge = 1e-6;

Vector3d field_of(const VolterraField &volterra, const Eigen::Vector2d &place, double angle) {
  const double length = volterra.burgers.norm(), r = place.norm();
  Vector3d u = angle / (2.0 * pi) * volterra.burgers +
               std::log(std::max(r / length, core_cut)) * volterra.terms.col(0);
  if (r == 0.0) return u;
  const std::complex<double> unit(place.x() / r, place.y() / r), twice = unit * unit;
  double cosine = 1.0, sine = 0.0;
  for (Index n = 1; n < volterra.terms.cols(); n += 2) {
    const double next = cosine * twice.real() - sine * twice.imag();
    sine = sine * twice.real() + cosine * twice.imag();
    cosine = next;
    u += cosine * volterra.terms.col(n) + sine * volterra.terms.col(n + 1);
  }
  return u;
}

}  // namespace

double turn_between(const Eigen::Vector2d &from, const Eigen::Vector2d &to) {
  return std::atan2(from.x() * to.y() - from.y() * to.x(), from.dot(to));
}

Matrix3d VolterraField::axes_for(const Vector3d &line, const Vector3d &burgers,
                                 const Vector3d &across) {
  const Vector3d along = line.normalized();
  Vector3d first = burgers - along.dot(burgers) * along;
  if (first.norm() < least_edge * burgers.norm()) {
    // The cut of a screw is turned by this arbitrary angle, in radians, so that it meets no row of
    // atoms.
    constexpr double skew = 0.1234;
    first = Eigen::AngleAxisd(skew, along) * (across - along.dot(across) * along);
  }
  first.normalize();
  return (Matrix3d() << first, along.cross(first), along).finished();
}

bool VolterraField::is_screw() const { return edge_length() < least_edge * burgers.norm(); }

Vector3d VolterraField::at(const Vector3d &x) const {
  const Eigen::Vector2d place = in_plane(x);
  return field_of(*this, place, std::atan2(place.y(), place.x()));
}

Matrix3d VolterraField::gradient(const Vector3d &x) const {
  const Eigen::Vector2d place = in_plane(x);
  const std::complex<double> unit = std::polar(1.0, std::atan2(place.y(), place.x()));
  Vector3d by_angle = burgers / (2.0 * pi);
  std::complex<double> wave = 1.0;
  for (Index n = 1; n < terms.cols(); n += 2) {
    wave *= unit * unit;
    by_angle += double(n + 1) * (wave.real() * terms.col(n + 1) - wave.imag() * terms.col(n));
  }
  const Vector3d outwards = unit.real() * axes.col(0) + unit.imag() * axes.col(1);
  return (terms.col(0) * outwards.transpose() +
          by_angle * axes.col(2).cross(outwards).transpose()) /
         std::max(place.norm(), core_cut * burgers.norm());
}

Vector3d VolterraField::of_site(const Vector3d &site, int sublattice) const {
  // Each step shrinks the error by about the local strain, so this limit leaves much room.
  constexpr int most_steps = 40;
  // The iteration ends at a step of this many Burgers vectors, which is near round-off.
  constexpr double settled = 1e-12;
  const Eigen::Vector2d start = in_plane(site);
  const double length = burgers.norm(), angle = std::atan2(start.y(), start.x());
  const double share = smooth_step((start.norm() / length - core_cut) / (core_end - core_cut));
  Vector3d u = field_of(*this, start, angle);
  Eigen::Vector2d place = start;
  for (int step = 0; step < most_steps; ++step) {
    const Eigen::Vector2d next = start + share * axes.leftCols<2>().transpose() * u;
    if ((next - place).norm() < settled * length) break;
    place = next;
    u = field_of(*this, place, angle + turn_between(start, place));
  }
  if (shifts.size() == 0) return u;
  return u + share * shifts.middleRows<3>(Index{3} * sublattice) * gradient(site + u).reshaped();
}

}  // namespace multipole_bc
