#pragma once

#include "model/dipole_error.h"
#include "model/model.h"
#include "model/result.h"
#include "model/step_errors.h"

// From a state of a model to the figures that are reported for it, with their error estimates. See
// docs/method.md, "The energy", and docs/accuracy.md, "The error estimate".
namespace multipole_bc {

// What bears on the error besides the state itself.
struct Uncertainties {
  double compliance = 0.0;  // The largest Descent::compliance() that was met on the way.
  double strain = 0.0;      // The host's lattice may be off by this strain.
};

// A Result, together with the fields from which it was summed. A Result is small and is stored, but
// the fields are needed only for the next boundary or the next radius. All live on Domain::sources.
struct Assessment {
  Result result;  // It lacks the correction, which depends on the user's sample.
  SiteResponse response;
  Field sources;  // These are the Kanzaki forces, s = H[u] + F.
  // This is what ErrorParts::minimization would be if the atoms that are held still stayed so.
  double still_to_gain = 0.0;
  Field cut = {};  // This part of the sources is DefectKind::cut_sources().
  std::optional<StepError> worst_step = {};  // The result's errors include this and other steps.
  DipoleErrorCauses dipole_causes = {};
};

// What would change if the clamped sites were let go.
struct ClampingError {
  double energy, core_strain;
};

// What a DefectKind's sums over the infinite crystal give. assess() completes the errors.
struct InfiniteSums {
  Assessment assessment;      // Its result has only those errors that the sums show.
  double dipole_error = 0.0;  // This is the error of the sum alone.
  // If the sums do not give this, assess() finds it from the forces on the clamped shell.
  std::optional<ClampingError> clamping = {};
  // The host's stiffness is uncertain by this share beyond what the sums have measured. If they
  // have measured none of it, assess() takes uncertainty_of_stiffness().
  std::optional<double> uncertain_stiffness = {};
};

// Evaluates a state in the infinite crystal. `acting` are the forces that a minimiser saw, if they
// may differ from the potential's. A force that they add is taken as intended, but an atom that
// they hold still counts as not relaxed. All ranks call this together.
Assessment assess(const Model &model, const State &state, const Uncertainties &uncertainties,
                  ForceField &force_field, const std::optional<FreeForces> &acting = {});

// Whether the defect reaches so far that neither the far field nor the error estimate holds.
bool is_near_shell(const Model &model);
// Returns the force component below which the atoms count as arrived.
double settled_force(const Model &model);
// Whether the remaining force causes most of the error, and enough to be noticeable.
bool has_force_left(const Model &model, const ErrorParts &error);

// Predicts ErrorParts::from_radius() at another free radius, from the laws of convergence.
double error_at_radius(const Model &model, const ErrorParts &error, int updates, double radius);
// Returns the free radius at which that prediction falls to `goal`.
double radius_for_error(const Model &model, const ErrorParts &error, int updates, double goal);

}  // namespace multipole_bc
