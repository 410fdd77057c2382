#pragma once

#include "properties/hop/moves.h"
#include "solvers/path.h"

// Targets are only rough places. These types find the minimum that they stand for. See
// docs/method.md, "Finding the path". All ranks call each function together.
namespace multipole_bc {

// Follows some atoms of a landscape from one position to another.
class TrackedAtoms {
 public:
  // Picks the atoms that are nearest to `places` at `start`.
  TrackedAtoms(const DefectLandscape &landscape, const std::vector<Vector3d> &places,
               const VectorXd &start);

  // Returns where the atoms are at `position`, on all ranks.
  Matrix3Xd at(const VectorXd &position) const;
  // Returns a unit force along each axis on each of the atoms.
  std::vector<VectorXd> unit_forces(Index size) const;

 private:
  const DefectLandscape &landscape_;
  // Each atom has a column among this rank's atoms, or nothing where another rank counts the atom.
  std::vector<std::optional<Index>> columns_;
};

class Arrival {
 public:
  // How well a state matches the targets.
  struct Fit {
    double miss = 0.0;              // This is the largest distance of an atom from its target.
    std::size_t farthest_move = 0;  // This is the number of that atom's move.
    double summed_miss = 0.0;
    int at_other_sites = 0;  // So many atoms clearly belong to another site than their targets do.
  };

  // The moves' atoms are at Ends::places in the position `start`. The `lesser` moves are those of
  // atoms that only give way. They count in the last two members of a Fit.
  Arrival(DefectLandscape &landscape, const Ends &ends, const std::vector<Move> &moves,
          const std::vector<Move> &lesser, const VectorXd &start);

  Fit fit_of(const VectorXd &position) const;
  // Relaxes from the targets to a minimum. That is `start` if the atoms fall back.
  Node minimum_near(const Node &start, double force_tolerance) const;
  // Ends a path towards `goal` at the minimum that matches the targets best. Returns false if that
  // is the goal, and the path has not reached it.
  bool cut_at_best_minimum(Path &path, const Node &goal) const;

 private:
  bool is_near(const Fit &fit) const;
  bool is_better(const Node &one, const Node &other) const;

  DefectLandscape &landscape_;
  const Ends &ends_;
  const std::vector<Move> &moves_;
  std::vector<Vector3d> targets_;  // Those of `moves_` come first.
  TrackedAtoms atoms_;
  std::optional<TrackedAtoms> compared_atoms_;  // It has an atom for each of the targets.
};

}  // namespace multipole_bc
