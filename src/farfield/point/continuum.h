#pragma once

#include "farfield/force_moments.h"
#include "farfield/point/harmonic_series.h"

namespace multipole_bc {

// The terms of the lattice Green's function that fall as r^(-3-d) for d in `powers`: -2 gives the
// paper's G0, 0 gives G1, 2 gives G2. Odd ones exist only with several atoms per cell.
// Component 9 (a n + b) + i + 3 j is displacement i of sublattice a under force j on b.
HarmonicSeries continuum_green(const LongWaves &waves, const std::vector<int> &powers,
                               double radius, double tolerance = 2e-7);

// The paper's predictor with p = `terms`: every product of a moment and a derivative of a G_n that
// falls no faster than r^(-1-p). Component 3 a + i is displacement i of sublattice a.
HarmonicSeries multipole_expansion(const LongWaves &waves, const ForceMoments &moments, int terms,
                                   double radius, int first_degree = HarmonicSeries::usual_degree);

// On this rank's sites of `ball` that lie farther from its centre than those of `hole`.
Field multipole_field(const HarmonicSeries &expansion, const Region &ball, const Region &hole);

}  // namespace multipole_bc
