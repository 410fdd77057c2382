#pragma once

#include "model/model.h"

// The evaluation of the potential around a line or in a plane, from which the energy and the dipole
// are summed. See docs/line_method.md, "The energy" and "The dipole".
namespace multipole_bc {

// For which configurations the stress along the line is measured. Each costs one evaluation.
enum class AxialStress { None, OfState, OfStateAndReference };

// What the potential gives for a state in its far field, for one period. The fields live on
// Domain::sources. "Reference" means that all atoms are at their sites' places.
struct LineFields {
  SiteResponse response;
  Field u;
  Field harmonic;  // This is H[u], but with the true neighbours across a cut.
  Field cut;       // This is what the plain H[u] has beyond that.
  Field reference_forces;
  // A site's anharmonic energy is its energy in the reference, less the work of the anharmonic
  // forces on the way from there to the state.
  VectorXd anharmonic_energy;
  // These are the slopes of the sites' energies by a strain along the line, less the host's slope.
  VectorXd stress, reference_stress;
  double extra_stress = 0.0;  // This is the same slope for all extra atoms together.
  // This formation energy has the anharmonic part summed over all of Domain::sources.
  double energy = 0.0;
  // A rough potential makes the energy and the summed stress uncertain by this much.
  double mismatch = 0.0, stress_noise = 0.0;
};

// All ranks call this together.
LineFields evaluate_line_fields(const Model &model, const State &state, AxialStress axial_stress,
                                ForceField &force_field);

}  // namespace multipole_bc
