#pragma once

#include <algorithm>
#include <cmath>

// The convolutions of docs/method.md, "The lattice predictor", choose the size of their grids here.
namespace multipole_bc {

// Returns the smallest length of at least `least` that has no prime factor above `largest_prime`.
// Fourier transforms of such lengths are fast.
inline int smooth_length(double least, int largest_prime) {
  for (int length = std::max(2, static_cast<int>(std::ceil(least)));; ++length) {
    int rest = length;
    for (int factor = 2; factor <= largest_prime; ++factor) {
      while (rest % factor == 0) rest /= factor;
    }
    if (rest == 1) return length;
  }
}

}  // namespace multipole_bc
