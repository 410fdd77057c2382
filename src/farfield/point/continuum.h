#pragma once

#include "farfield/force_moments.h"
#include "farfield/point/harmonic_series.h"

// The long-distance series of the lattice Green's function and of a point defect's far field. See
// docs/method.md, "The far field" and "The multipole predictor".
namespace multipole_bc {

// The series of the Green's function has this relative error. It was chosen by trial, and is well
// below the 1e-5 to which LatticeGreen corrects the series.
constexpr double green_series_tolerance = 2e-7;

// Returns the terms of the lattice Green's function that fall as r^(-3-d), for each d in `powers`.
// d = -2 gives the paper's G0, d = 0 gives G1, and d = 2 gives G2. Odd powers exist only with
// several atoms per cell. The series is accurate at and beyond `radius`.
//
// With n sublattices, component 9 (a n + b) + i + 3 j is the displacement along i of sublattice a
// under a unit force along j on sublattice b.
HarmonicSeries continuum_green(const LongWaves &waves, const std::vector<int> &powers,
                               double radius, double tolerance = green_series_tolerance);

// Returns the paper's predictor with p = `terms`. It has every product of a moment and a derivative
// of a G_n that falls no faster than r^(-1-p). Component 3 a + i is the displacement along i of
// sublattice a.
HarmonicSeries multipole_expansion(const LongWaves &waves, const ForceMoments &moments, int terms,
                                   double radius, int first_degree = HarmonicSeries::usual_degree);

// Evaluates an expansion on this rank's sites of `ball`. The field is zero on the sites of `hole`.
Field multipole_field(const HarmonicSeries &expansion, const Region &ball, const Region &hole);

}  // namespace multipole_bc
