#pragma once

#include "search/core_shape.h"
#include "search/random.h"

namespace multipole_bc {

// The moves with which a search leaves one minimum. Each gives new positions to the atoms of a
// core. See docs/lowest_state.md, "The moves".
class TrialMoves {
 public:
  // Lists the planned moves, and leaves out those that the symmetry repeats. The two first
  // arguments must outlive this object.
  TrialMoves(const CoreAtoms &core, const CoreShape &shape, Random &random);

  bool has_planned_move() const { return !planned_.empty(); }
  // Makes the next planned move. The kinds of move take turns.
  std::vector<Vector3d> planned_move(Random &random);
  // Kicks some atoms of the core, or turns one of its bonds.
  std::vector<Vector3d> random_move(Random &random) const;

 private:
  struct Shift {
    Index atom;
    Vector3d to;
  };
  using Move = std::vector<Shift>;
  using Moves = std::vector<Move>;

  void find_foci(Random &random);
  std::vector<Index> free_near(const Vector3d &x, double range) const;
  // Returns the vector from an atom to the nearest periodic image of x.
  Vector3d towards(Index atom, const Vector3d &x) const;
  Shift part_of_way(Index atom, const Vector3d &x, double share) const;
  Moves jumps(double nearest, double farthest, double share) const;
  Moves welcomed_jumps() const;
  Moves distortions(double share) const;
  Moves single_distortions() const;
  Moves new_bonds() const;
  Move exchange_of(Index a, Index b) const;
  Moves returns() const;
  Moves exchanges() const;
  Moves moves_to_holes() const;
  Vector3d hole_from(Vector3d x, const std::vector<Index> &walls) const;
  Moves without_images(const Moves &moves, const std::vector<Eigen::Affine3d> &symmetry) const;
  std::vector<Vector3d> positions_after(const Move &move, Random &random) const;

  const CoreAtoms &core_;
  const CoreShape &shape_;
  const Crystal &crystal_;
  double length_;  // This is the neighbour distance.
  int dimensions_;
  // The foci are the sites that have no atom, and the atoms that have no site of their type.
  std::vector<Vector3d> empty_sites_, foci_;
  std::vector<Index> misfits_;
  Moves planned_;  // The next one is last.
};

}  // namespace multipole_bc
