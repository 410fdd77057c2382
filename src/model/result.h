#pragma once

#include <optional>

#include "farfield/force_moments.h"

// The figures that are reported for a defect, in the units of the force field. See docs/method.md,
// "The energy" and "Moments". docs/conventions.md defines the figures, and docs/accuracy.md, "The
// error estimate", explains their errors.
namespace multipole_bc {

/// The estimate of the formation energy's error, split by cause. No part is negative.
struct ErrorParts {
  double boundary = 0.0;      ///< The clamped sites are not where they would be if they were free.
  double anharmonic = 0.0;    ///< The anharmonic energy outside the source region is extrapolated.
  double minimization = 0.0;  ///< Forces remain on the free atoms. This part includes round-off.
  double lattice = 0.0;       ///< The host's strain is uncertain, or its stress does work.
  double roughness = 0.0;     ///< The potential is not numerically smooth.

  double from_radius() const { return boundary + anharmonic; }
  double total() const { return from_radius() + minimization + lattice + roughness; }
};

/// What a dislocation's result has beyond that of any line.
struct DislocationCore {
  double prelog = 0.0;  ///< The energy per length within r grows by this times ln(r / |b|).
  Vector3d position = Vector3d::Zero();  ///< The core has glided to here.
  /// The dipole within r grows by this times ln(r / |b|). Result::multipoles lacks that growth.
  Matrix3d dipole_prelog = Matrix3d::Zero();
};

/// The figures of one state in the infinite crystal. A line's energies, dipoles and volumes are per
/// length. A dislocation's formation energy is its core energy.
struct Result {
  double formation_energy = 0.0;
  /// Only a deck sets this, to the formation energy less the E - N e0 of the user's atoms.
  double correction = 0.0;
  ErrorParts error;
  Multipoles multipoles;
  double dipole_error = 0.0;  ///< This is the error of the dipole's worst component.
  Matrix3d relaxation_volume = Matrix3d::Zero();
  double max_force = 0.0;  ///< This is the largest force component on a free atom.
  /// A smooth window loses this share of the dipole. Restart files do not store it.
  double dipole_cut = 0.0;
  std::optional<DislocationCore> dislocation = {};
};

/// An entry in the history: the result of one minimisation, or of one of the plugin's own crystals.
struct Stage {
  int order = 0;  ///< The boundary has been updated this many times.
  double radius = 0.0;
  Result result;
  double force_evaluations = 0.0;  ///< These are counted from the start of the calculation.
};

}  // namespace multipole_bc
