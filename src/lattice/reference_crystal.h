#pragma once

#include <memory>

#include "lattice/crystal.h"
#include "lattice/volterra_field.h"

// The configuration from which a model's displacements count. See docs/line_method.md,
// "A dislocation's field".
namespace multipole_bc {

// A displacement field that a defect imposes on the whole crystal, and that is known beforehand.
// It is Volterra's field for a dislocation, and zero for any other defect. Copies are cheap.
class ReferenceField {
 public:
  ReferenceField() = default;
  explicit ReferenceField(VolterraField field)
      : dislocation_(std::make_shared<const VolterraField>(std::move(field))) {}

  // Returns null if the field is zero.
  const VolterraField *dislocation() const { return dislocation_.get(); }
  // Returns the same field, with its centre moved.
  ReferenceField moved_by(const Vector3d &move) const;

 private:
  std::shared_ptr<const VolterraField> dislocation_;
};

// A perfect crystal together with a reference field. A site has a position in the perfect lattice,
// and a place, to which the field takes it. A dislocation with an edge part must have its glide
// plane between two planes of the first cell index.
class ReferenceCrystal : public Crystal {
 public:
  ReferenceCrystal() = default;
  // This is explicit, so that a host's crystal is never taken for a model's by mistake.
  explicit ReferenceCrystal(Crystal perfect, ReferenceField field = {})
      : Crystal(std::move(perfect)), field_(std::move(field)) {}

  const Crystal &perfect() const { return *this; }
  const ReferenceField &field() const { return field_; }
  const VolterraField *dislocation() const { return field_.dislocation(); }

  Vector3d place(const Site &site) const {
    const Vector3d x = position(site);
    return dislocation() != nullptr ? x + dislocation()->of_site(x, site.basis) : x;
  }
  // Returns a bound on how far the field moves any site across the line. The jump at the cut
  // accounts for half a Burgers vector, and the rest is a round allowance for the logarithmic term.
  double largest_offset() const {
    return dislocation() != nullptr ? 2.0 * dislocation()->burgers.norm() : 0.0;
  }
  // Returns the site whose place is nearest to x. The answer is exact within the capture radius of
  // a place, and farther off it is one of the nearest sites.
  Site nearest_site(const Vector3d &x) const;

  // These deform the field along with the lattice. A dislocation keeps the terms of its field,
  // which are then only roughly right.
  ReferenceCrystal with_cell(const Matrix3d &cell, const Vector3d &pivot) const;
  ReferenceCrystal deformed(const Eigen::Affine3d &deformation) const;
  ReferenceCrystal with_dislocation(VolterraField field) const {
    return ReferenceCrystal(perfect(), ReferenceField(std::move(field)));
  }

 private:
  Site nearest_displaced_site(const Vector3d &x) const;
  ReferenceField deformed_field(const Eigen::Affine3d &deformation) const;

  ReferenceField field_;
};

}  // namespace multipole_bc
