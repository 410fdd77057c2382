#pragma once

#include "lattice/near_points.h"
#include "search/core_atoms.h"

namespace multipole_bc {

// The shape of one state's core, by which a search tells states apart and finds their symmetry. It
// rests on the atoms' positions alone. It thus holds however the atoms are matched with sites, and
// for lines too. See docs/lowest_state.md, "Method".
class CoreShape {
 public:
  // The atoms are those of `core`, at other positions.
  CoreShape(const CoreAtoms &core, std::vector<Vector3d> positions);

  const std::vector<Vector3d> &positions() const { return positions_; }
  const std::vector<int> &types() const { return types_; }
  // Returns the free atoms whose neighbours differ most from those in the host.
  const std::vector<Index> &disturbed() const { return disturbed_; }
  // Returns the atoms within a distance of x, in their own order.
  std::vector<Index> atoms_near(const Vector3d &x, double distance) const;

  // Returns whether a rotation of the lattice and a shift turn this core into the other, with no
  // atom off by more than `slack` bond lengths.
  bool resembles(const CoreShape &other, double slack) const;
  // Returns the motions that turn the core into itself in that way.
  std::vector<Eigen::Affine3d> symmetry(double slack) const;
  // Returns the Hermann-Mauguin symbol of a closely relaxed core.
  std::string point_group() const;

 private:
  void find_disturbed(const Crystal &crystal);
  // Calls found(motion) for each motion onto the other core, until it returns true.
  template <class Found>
  void for_motions_onto(const CoreShape &other, double slack, Found found) const;
  bool fits_into(const CoreShape &other, const Eigen::Affine3d &motion, double slack) const;

  std::vector<Vector3d> positions_;
  std::vector<int> types_;
  Index free_;
  double bond_, neighbour_distance_;
  NearPoints atoms_;
  Vector3d period_;
  std::vector<Matrix3d> rotations_;
  std::vector<double> disturbances_;  // Each free atom has one.
  // The second list has the disturbed atoms first, and then their neighbours.
  std::vector<Index> disturbed_, compared_;
};

}  // namespace multipole_bc
