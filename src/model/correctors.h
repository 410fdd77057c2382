#pragma once

#include "model/model.h"

// The nonlinear correctors are the field of the anharmonic forces outside the free region. These
// functions serve every kind of defect, and a DefectKind has its own rules for the rest. See
// docs/method.md, "Nonlinear correctors". All ranks call these functions together.
namespace multipole_bc {

// Whether the boundary that follows `present` has correctors. Once they are in use they stay.
// `sources` live on Domain::free.
bool goes_on_with_correctors(const Model &model, const Boundary &present, const Field &sources);

// Whether the outermost layer of the `sources` on Domain::free foretells sources outside that are
// stronger than round-off and than `force_tolerance`.
bool has_outer_sources(const Model &model, const Field &sources, double force_tolerance);

// Clears the free sites of sources on Domain::sources. Returns nothing if what is left is so strong
// that the core must reach beyond the free sites.
std::optional<Field> outside_free_region(const Model &model, const State &state, Field sources);

// Evaluates the potential for a state in the far field of its boundary, and returns its
// DefectKind::corrector_sources().
std::optional<Field> outer_sources_at(const Model &model, const State &state,
                                      ForceField &force_field);

}  // namespace multipole_bc
