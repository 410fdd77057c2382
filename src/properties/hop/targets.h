#pragma once

#include "properties/hop/hop.h"

// Finds the atoms that a hop moves among the user's, and refuses destinations that make no hop.
namespace multipole_bc {

// One of the user's atoms, with its place now and its destination.
struct Target {
  std::int64_t id;
  int type;
  Vector3d from, to;
};

// Looks atoms up by ID or by place. All ranks call each method together, and get the same answer.
class UserAtoms {
 public:
  UserAtoms(const Structure &structure, const Communicator &ranks);

  // Throws Failure for an ID that no atom has or that comes twice, if no atom moves or too many do,
  // and if one would end on top of another.
  std::vector<Target> targets_of(const std::vector<Destination> &destinations) const;
  std::int64_t id_nearest_to(const Vector3d &x) const;

 private:
  struct Neighbour;
  // The `count` atoms that are nearest to x, if this rank's were at `positions`.
  std::vector<Neighbour> nearest(const Matrix3Xd &positions, const Vector3d &x,
                                 std::size_t count) const;
  void check(const std::vector<Target> &targets) const;

  const Structure &structure_;
  const Communicator &ranks_;
  std::vector<std::int64_t> ids_;
  Images images_;
};

}  // namespace multipole_bc
