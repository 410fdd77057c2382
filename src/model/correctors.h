#pragma once

#include "model/model.h"

// The nonlinear correctors: the field of the anharmonic forces outside the free ball.
namespace multipole_bc {

// Whether the model's method has them, and they are worth an evaluation. That is foreseen from the
// `sources` on the free sites, whose outer layers hold the same forces. They are of no use where
// they are weaker than the force that a minimisation may leave.
bool needs_correctors(const Model &model, const Field &sources, double force_tolerance = 0.0);

// Of sources on Domain::sources, those outside the free ball, or for a dislocation's
// multipoles outside its middle.
// Nothing if the state's core reaches beyond the free sites.
std::optional<Field> outer_part(const Model &model, const State &state, Field sources,
                                const Field &cut);

// The same from the potential, for a state in the far field of its boundary.
std::optional<Field> outer_sources_at(const Model &model, const State &state,
                                      ForceField &force_field);

}  // namespace multipole_bc
