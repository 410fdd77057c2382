#include "farfield/point/wave_grid.h"

#include <algorithm>
#include <cmath>

#include "farfield/fourier/lengths.h"

namespace multipole_bc {

WaveGrid::WaveGrid(const Matrix3d &cell, double width, int largest_prime, const Communicator &ranks)
    : ranks(&ranks) {
  for (double goal = width * (1.0 + 1e-6);; goal *= 1.02) {
    const Vector3d least = goal * cell.colwise().norm().cwiseInverse();
    shape = {smooth_length(least[0], largest_prime), smooth_length(least[1], largest_prime),
             smooth_length(0.5 * least[2], largest_prime)};
    const Matrix3d periods = cell * Vector3d(shape[0], shape[1], 2 * shape[2]).asDiagonal();
    if (reduced_vectors(periods).colwise().norm().minCoeff() > width) return;
  }
}

}  // namespace multipole_bc
