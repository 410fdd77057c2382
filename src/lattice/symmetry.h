#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "lattice/defect.h"
#include "lattice/region.h"

namespace multipole_bc {

// A rotation or reflection that maps a crystal onto itself.
struct Operation {
  Matrix3d rotation;
  Vector3d translation;
  Eigen::Matrix3i cell_images;
  std::vector<Site> basis_images;
  std::vector<Index> extra_images;  // where each of a defect's extra atoms goes

  Vector3d operator()(const Vector3d &x) const { return rotation * x + translation; }
  Site operator()(const Site &site) const {
    const Site &image = basis_images[site.basis];
    return {cell_images * site.cell + image.cell, image.basis};
  }
};

using PointGroup = std::vector<Operation>;

// In bond lengths. A minimiser leaves less noise than this, and anyone who shakes atoms more.
constexpr double position_slack = 1e-5;

// Whether it maps the crystal onto itself so well that an image's answer may stand for an atom's.
bool is_exact(const Operation &one, const Crystal &crystal);
// Those of the crystal that take `from` to within `slack` bond lengths of `to`. Of a line's or a
// plane's, only the identity is used.
std::vector<Operation> operations_between(const Vector3d &from, const Vector3d &to,
                                          const Crystal &crystal, double slack);
Defect image_of(Defect defect, const Operation &operation);
// The operations that leave `centre` in place and map the defect onto itself.
PointGroup symmetry_of(const Defect &defect, const Crystal &crystal, const Vector3d &centre,
                       double slack = position_slack);
// Those of `group` that also map the displacements `u` onto themselves.
PointGroup symmetry_of(const Field &u, const Region &region, const PointGroup &group,
                       double slack = position_slack);
// Nine random projections of a field, summed over the ranks. Any change shows in them.
Matrix3d projections_of(const Field &u, const Region &region);
// The largest group of operations that pass.
PointGroup subgroup(const PointGroup &group, const std::function<bool(const Operation &)> &passes);
// A group's operations as they act on the cell vectors. They outlast a strain and a change of
// centre.
using Rotations = std::vector<Eigen::Matrix3i>;
Rotations rotations_of(const PointGroup &group);
PointGroup subgroup(const PointGroup &group, const Rotations &rotations);
// The part of the extra atoms' moves that the group leaves unchanged.
Matrix3Xd symmetrised(const Matrix3Xd &extra_moves, const PointGroup &group);
// The point nearest to `x` that the whole group leaves in place.
Vector3d fixed_point(const PointGroup &group, const Vector3d &x);

// The mean of the defect's points, put exactly on its planes and axes of symmetry. A
// dislocation has the centre of its field.
Vector3d own_centre(const Defect &defect, const ReferenceCrystal &crystal);

}  // namespace multipole_bc
