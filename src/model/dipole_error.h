#pragma once

#include "model/model.h"
#include "model/result.h"

// The error estimate of the elastic dipole. See docs/method.md, "Moments", for the dipole, and
// docs/accuracy.md, "The dipole's error", for the estimate.
namespace multipole_bc {

// Returns the size of the mean strain around the defect, under a smooth field on Domain::free. All
// ranks call this together.
double strain_of_core(const Model &model, const Field &u);

// The causes of the dipole's error, which are taken as independent.
struct DipoleErrorCauses {
  double sum;         // The sum over the sources has this error, an energy.
  double strain;      // The strain at the core is uncertain by this much.
  double unfinished;  // The remaining force is worth this energy.
  double stiffness;   // The host's stiffness is uncertain by this share.
  // A strain of unit size changes a component by at most this much. It is guessed unless measured.
  std::optional<double> polarisability = {};
};

// Returns the error of the dipole's worst component.
double dipole_error_of(const Model &model, const Result &result, const DipoleErrorCauses &causes);

}  // namespace multipole_bc
