#pragma once

#include "farfield/point/tails.h"
#include "model/boundary.h"
#include "model/infinite_crystal.h"
#include "model/site_cluster.h"

// The formation energy of a local defect in the infinite crystal, from one evaluation of a ball.
// All functions are collective. See docs/method.md, "Sums to infinity".
namespace multipole_bc {

// The formation energy, and the fields on Domain::sources that were found on the way.
struct BallEnergy {
  double formation_energy = 0.0;
  SiteResponse response;
  Field harmonic_forces;  // This is H[u].
  Tail energy_beyond;     // The value of this anharmonic energy is part of the formation energy.
  double energy_mismatch = 0.0;  // A rough potential makes the energy uncertain by this much.
};

BallEnergy energy_of_ball(const Model &model, const State &state, const ExtendedField &field,
                          ForceField &force_field);

// G is not quite the inverse of H where its table gives way to its series, so the far field has
// stray sources there. Returns their work on each site of Domain::sources.
VectorXd work_of_stray_sources(const Model &model, const Boundary &boundary, const Field &far);

// The work of the stray sources cancels over all space, so what they do within `ball` stands for
// what they do outside. Returns the energy by which that ball is too high. The core is left out,
// where the large displacements only magnify the round-off of G.
double stray_energy(const Model &model, const VectorXd &stray_work, const Domain &ball);

// The energy of the infinite crystal cannot depend on where the evaluated ball ends. Returns it for
// the same state from a smaller ball, as a check that rests on no model of the error.
double energy_of_smaller_ball(const Model &model, const State &state, const ExtendedField &field,
                              const VectorXd &stray_work, ForceField &force_field);

}  // namespace multipole_bc
