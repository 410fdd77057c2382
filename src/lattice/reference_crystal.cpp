#include "lattice/reference_crystal.h"

#include <limits>
#include <utility>

namespace multipole_bc {

ReferenceField ReferenceField::moved_by(const Vector3d &move) const {
  if (!dislocation_) return {};
  VolterraField moved = *dislocation_;
  moved.centre += move;
  return ReferenceField(std::move(moved));
}

Site ReferenceCrystal::nearest_site(const Vector3d &x) const {
  return dislocation() != nullptr ? wrapped(nearest_displaced_site(x)) : nearest_lattice_site(x);
}

// Subtracting the field from x gives nearly the site. The guess can be off by a Burgers vector
// beside the cut, and by a bond in the core, so those sites are tried too.
Site ReferenceCrystal::nearest_displaced_site(const Vector3d &x) const {
  const Vector3d undone = x - dislocation()->at(x);
  Site best;
  double least = std::numeric_limits<double>::infinity();
  const auto is_hit = [&](const Site &site) {
    const double distance = shortest(place(site) - x).norm();
    if (distance < least) best = site;
    least = std::min(least, distance);
    return least < capture_radius * bond_length();
  };
  for (const double side : {0.0, 1.0, -1.0}) {
    if (is_hit(nearest_in_any_period(undone + side * dislocation()->burgers))) return best;
  }
  const Vector3d near = position(best);
  for (int n = 0; n < 27 * sublattices(); ++n) {
    const int b = n / 27;
    if (is_hit({nearest_cells(near - basis()[b]) + neighbour_step(n % 27), b})) break;
  }
  return best;
}

ReferenceField ReferenceCrystal::deformed_field(const Eigen::Affine3d &deformation) const {
  if (dislocation() == nullptr) return {};
  VolterraField moved = *dislocation();
  const Matrix3d new_cell = deformation.linear() * cell();
  moved.centre = deformation * moved.centre;
  moved.burgers = new_cell * nearest_cells(moved.burgers).cast<double>();
  moved.axes = VolterraField::axes_for(new_cell.col(1), moved.burgers, new_cell.col(2));
  return ReferenceField(std::move(moved));
}

ReferenceCrystal ReferenceCrystal::with_cell(const Matrix3d &cell, const Vector3d &pivot) const {
  return ReferenceCrystal(
      perfect().with_cell(cell, pivot),
      deformed_field(Eigen::Translation3d(pivot) * Eigen::Affine3d(cell * inverse_cell()) *
                     Eigen::Translation3d(-pivot)));
}

ReferenceCrystal ReferenceCrystal::deformed(const Eigen::Affine3d &deformation) const {
  return ReferenceCrystal(perfect().deformed(deformation), deformed_field(deformation));
}

}  // namespace multipole_bc
