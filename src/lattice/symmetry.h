#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "lattice/defect.h"
#include "lattice/region.h"

// These functions find the point group of a defect and of its displacements. The solver keeps that
// symmetry, and the potential is evaluated only on atoms that the symmetry does not repeat. See
// docs/method.md, "The solver" and "Fewer atoms".
namespace multipole_bc {

// A rotation or reflection that maps a crystal onto itself. It takes the point x to rotation * x +
// translation.
struct Operation {
  Matrix3d rotation;
  Vector3d translation;
  // The columns are the images of the cell vectors, in cells.
  Eigen::Matrix3i cell_images;
  // These are the images of the sites of cell zero.
  std::vector<Site> basis_images;
  // Each extra atom of a defect goes to the extra atom with this number.
  std::vector<Index> extra_images;

  Vector3d operator()(const Vector3d &x) const { return rotation * x + translation; }
  Site operator()(const Site &site) const {
    const Site &image = basis_images[site.basis];
    return {cell_images * site.cell + image.cell, image.basis};
  }
};

using PointGroup = std::vector<Operation>;

// Positions count as symmetric if they agree to this many bond lengths. The value is a round
// choice, above the noise that a minimiser leaves and below any shake that is meant to break a
// symmetry.
constexpr double position_slack = 1e-5;

// Returns the rotations and reflections that map a Bravais lattice onto itself, in cells. The
// columns of `cell` must be reduced.
std::vector<Eigen::Matrix3i> lattice_rotations(const Matrix3d &cell);
// Returns whether an operation maps the crystal onto itself so exactly that the forces and energy
// of an atom may stand for those of its image.
bool is_exact(const Operation &one, const Crystal &crystal);
// Returns the crystal's operations that take `from` to within `slack` bond lengths of `to`. For a
// line or a plane, it returns only the identity.
std::vector<Operation> operations_between(const Vector3d &from, const Vector3d &to,
                                          const Crystal &crystal, double slack);
Defect image_of(Defect defect, const Operation &operation);
// Returns the operations that leave `centre` in place and map the defect onto itself.
PointGroup symmetry_of(const Defect &defect, const Crystal &crystal, const Vector3d &centre,
                       double slack = position_slack);
// Returns the operations of `group` that also map the displacements u onto themselves. The call is
// collective.
PointGroup symmetry_of(const Field &u, const Region &region, const PointGroup &group,
                       double slack = position_slack);
// Returns nine pseudo-random projections of a field, summed over the ranks. They serve as a
// checksum, since almost any change of the field shows in them.
Matrix3d projections_of(const Field &u, const Region &region);
// Returns a subgroup whose operations all pass the test, and to which no other passing operation
// can be added.
PointGroup subgroup(const PointGroup &group, const std::function<bool(const Operation &)> &passes);
// A group's operations, as they act on the cell vectors. In this form they stay valid after a
// strain or a change of centre.
using Rotations = std::vector<Eigen::Matrix3i>;
Rotations rotations_of(const PointGroup &group);
PointGroup subgroup(const PointGroup &group, const Rotations &rotations);
// Returns the part of the extra atoms' moves that the group leaves unchanged.
Matrix3Xd symmetrised(const Matrix3Xd &extra_moves, const PointGroup &group);
// Returns the point nearest to x that the whole group leaves in place.
Vector3d fixed_point(const PointGroup &group, const Vector3d &x);

// Returns the mean of the defect's points, moved exactly onto the defect's planes and axes of
// symmetry. For a dislocation, it returns the centre of the Volterra field.
Vector3d own_centre(const Defect &defect, const ReferenceCrystal &crystal);

}  // namespace multipole_bc
