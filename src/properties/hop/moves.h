#pragma once

#include "properties/hop/coarse_path.h"

// Turns the moves of a few atoms into the two states between which a path is sought.
// See docs/method.md, "Finding the path".
namespace multipole_bc {

// Two states of the same atoms. An atom that leaves its site counts as an extra atom all the way.
struct Ends {
  Defect defect;
  State start, target;
  std::vector<Vector3d> places;  // Each move's atom is here at the start.

  // Returns the state at this fraction of the straight way from `start` to `target`.
  State at(double fraction) const;
};

// Returns the two ends of the moves. Throws Failure if a move has no atom of its own in `start`.
Ends ends_of(const Model &model, State start, const std::vector<Move> &moves);
// Returns the type of the atom that is nearest to a place.
int type_near(const Vector3d &place, const Model &model, const State &state);
// Returns a small ball around the defect and both ends of each move.
FreeRegion region_of_moves(const Defect &defect, const ReferenceCrystal &crystal,
                           const std::vector<Move> &moves);
// Returns whether the straight way takes an atom through another atom.
bool has_collision(const Defect &defect, const ReferenceCrystal &crystal,
                   const std::vector<Move> &moves);

}  // namespace multipole_bc
