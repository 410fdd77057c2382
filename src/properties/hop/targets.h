#pragma once

#include "properties/hop/hop.h"

// These types find the moving atoms of a hop among the user's atoms, and refuse destinations that
// make no hop. Positions are those of the user's box. See docs/method.md, "Finding the path".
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

  // Throws Failure if an ID belongs to no atom or comes twice, if no atom or too many atoms move,
  // or if an atom would end on top of another atom.
  std::vector<Target> targets_of(const std::vector<Destination> &destinations) const;
  std::int64_t id_nearest_to(const Vector3d &x) const;

 private:
  struct Neighbour;
  // Returns the `count` atoms of all ranks that are nearest to x, with this rank's atoms at
  // `positions`.
  std::vector<Neighbour> nearest(const Matrix3Xd &positions, const Vector3d &x,
                                 std::size_t count) const;
  void check(const std::vector<Target> &targets) const;

  const Structure &structure_;
  const Communicator &ranks_;
  std::vector<std::int64_t> ids_;
  Images images_;
};

}  // namespace multipole_bc
