#pragma once

#include "tasks/coarse_path.h"

namespace multipole_bc {

// Two states of the same atoms. Those that leave their sites are extra atoms all the way.
struct Ends {
  Defect defect;
  State start, target;
  std::vector<Vector3d> places;  // of the atom of each move, at the start

  State at(double fraction) const;
};

// Throws Failure if a move has no atom of its own in `start`.
Ends ends_of(const Model &model, State start, const std::vector<Move> &moves);
int type_near(const Vector3d &place, const Model &model, const State &state);
// Around all that the moves touch.
FreeRegion region_of_moves(const Defect &defect, const Crystal &crystal,
                           const std::vector<Move> &moves);
// Whether the straight way takes an atom through another.
bool has_collision(const Defect &defect, const Crystal &crystal, const std::vector<Move> &moves);

}  // namespace multipole_bc
