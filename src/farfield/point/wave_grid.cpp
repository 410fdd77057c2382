#include "farfield/point/wave_grid.h"

#include <algorithm>
#include <cmath>

#include "farfield/fourier/lengths.h"

namespace multipole_bc {

WaveGrid::WaveGrid(const Matrix3d &cell, double width, int largest_prime, const Communicator &ranks)
    : ranks(&ranks) {
  // The margin keeps round-off from deciding whether a period is longer than the width.
  constexpr double margin = 1e-6;
  // In a skew cell a sum of edges can be shorter than each edge, so the grid grows in small steps.
  constexpr double growth = 1.02;
  for (double goal = width * (1.0 + margin);; goal *= growth) {
    const Vector3d least = goal * cell.colwise().norm().cwiseInverse();
    shape = {smooth_length(least[0], largest_prime), smooth_length(least[1], largest_prime),
             smooth_length(0.5 * least[2], largest_prime)};
    const Matrix3d periods = cell * Vector3d(shape[0], shape[1], 2 * shape[2]).asDiagonal();
    if (reduced_vectors(periods).colwise().norm().minCoeff() > width) return;
  }
}

// RowWaves folds a row with the phase pi / 2m for each cell, which shifts its wave numbers.
VectorXd WaveGrid::phase_steps(int axis) const {
  const double shift = axis == 2 ? 0.25 : 0.0;
  return VectorXd::NullaryExpr(shape[axis], [&](Index n) {
    return 2.0 * pi * (static_cast<double>(n) - shift) / shape[axis];
  });
}

}  // namespace multipole_bc
