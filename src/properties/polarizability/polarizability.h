#pragma once

#include "properties/property.h"

// How a defect's dipole changes with a uniform strain. See docs/rates.md, "The polarisability", and
// docs/rates_method.md, "The polarisability".
namespace multipole_bc {

/// The elastic polarisability. It is minus the second derivative by the strain of the defective
/// crystal's energy, less that of the perfect crystal with the same sites.
struct Polarizability {
  /// It is an energy, in the order xx yy zz yz xz xy and with engineering shear strains.
  Matrix6d tensor = Matrix6d::Zero();
  double error = 0.0;       ///< This is the error of the worst component.
  Diagnostics diagnostics;  ///< The warnings about this result.

  /// Returns the polarisability of the rotated defect.
  Polarizability rotated(const Matrix3d &rotation) const;
};

/// Finds the polarisability of a minimum or a saddle. Throws Failure for a line or if a small
/// strain makes the host unstable, and Interruption if the monitor stops the work. A ForceField
/// converts to Resources.
Polarizability find_polarizability(const SolvedDefect &solved, const Resources &resources);

/// Returns the defect with this polarisability in its dipole's error, in place of a guess.
SolvedDefect with_polarizability(SolvedDefect solved, const Polarizability &polarizability);

/// The keys of docs/formats.md, "The polarisability".
Record record_of(const Polarizability &polarizability);

// These two are for the front ends.
PropertyReport report_polarizability(const SolvedDefect &solved, const Resources &resources);
std::string describe_polarizability(const Polarizability &polarizability, const Units &units);

}  // namespace multipole_bc
