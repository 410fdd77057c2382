#pragma once

#include "model/model.h"
#include "model/result.h"

// What the steps of a potential do to a result. See docs/method.md, "Steps at a cut-off", and
// docs/accuracy.md, "The part `roughness`". All ranks call a function together if it takes a State
// or a Field.
namespace multipole_bc {

class SiteCluster;

// The errors that one of the host's steps causes. For a line they are per length.
struct StepError {
  const Step *step = nullptr;  // It belongs to the model's host.
  bool is_moved = false;
  double roughness = 0.0;  // No radius removes this error of the energy.
  double outside = 0.0;    // This one comes from pairs that cross a step outside the free region.
  double dipole = 0.0;

  double energy() const { return roughness + outside; }
};

// Returns whether the model's potential has any of its steps moved.
bool has_moved_steps(const Model &model);
// Returns by how much that can change the force on an atom.
double force_of_moved_steps(const Model &model);

// Counts the pairs that a state has carried across each step, and adds their errors to a result.
// Returns those of the step that matters most, if the host has any.
std::optional<StepError> add_errors_of_steps(const Model &model, const State &state,
                                             Result &result);

// A step in a density is worth more or less at a surface than in the host, so a moved step leaves
// some energy at the surface of Domain::cluster. The forces do not see a step. So this returns what
// the energy changes by beyond their work, as the atoms outside the free region go to `u`. `end` is
// the response of `atoms` at `u`.
double steps_left_outside(const Model &model, SiteCluster &atoms, const Field &u,
                          const Matrix3Xd &extras, const SiteResponse &end);

}  // namespace multipole_bc
