#pragma once

#include <optional>

#include "farfield/force_moments.h"

namespace multipole_bc {

// Estimates of the formation energy's error, by cause.
struct ErrorParts {
  double boundary = 0.0;
  double anharmonic = 0.0;
  double minimization = 0.0;
  double lattice = 0.0;
  double roughness = 0.0;  // of the potential: its energy against its forces, or two radii

  double from_radius() const { return boundary + anharmonic; }
  double total() const { return from_radius() + minimization + lattice + roughness; }
};

// What a dislocation has beyond a line's result.
struct DislocationCore {
  double prelog = 0.0;
  Vector3d position = Vector3d::Zero();
  // The dipole within r grows by this times ln(r / |b|), which the result's has taken off.
  Matrix3d dipole_prelog = Matrix3d::Zero();
};

// A line's energies, dipoles and volumes are per length, but for the correction.
struct Result {
  double formation_energy = 0.0;
  double correction = 0.0;  // what the formation energy has beyond the sample's own E - N e0
  ErrorParts error;
  Multipoles multipoles;
  double dipole_error = 0.0;  // of its worst component
  Matrix3d relaxation_volume = Matrix3d::Zero();
  double max_force = 0.0;   // component, on a free atom
  double dipole_cut = 0.0;  // the share of the dipole that a smooth window loses; never stored
  std::optional<DislocationCore> dislocation = {};
};

// What one minimisation, or one of the plugin's own crystals, ended with.
struct Stage {
  int order = 0;
  double radius = 0.0;
  Result result;
  double force_evaluations = 0.0;  // so far
};

}  // namespace multipole_bc
