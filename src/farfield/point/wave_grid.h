#pragma once

#include <array>

#include "parallel/communicator.h"
#include "support/algebra.h"
#include "support/packs.h"

namespace multipole_bc {

// A grid of cells for Fourier transforms, and how its wave vectors are dealt out to the ranks.
//
// It is antiperiodic along the third cell vector, so k = 0 is not on it, and has 2 shape[2] cells
// there. Real fields have shape[2] independent wave numbers in that direction. A group of
// `pack_width` of these shares its packs, and is a plane problem that is independent of all others.
struct WaveGrid {
  // None of its periods is as short as `width`. The shape has no prime factor above the one given.
  WaveGrid(const Matrix3d &cell, double width, int largest_prime, const Communicator &ranks);

  int groups() const { return (shape[2] + pack_width - 1) / pack_width; }
  int first_group(int rank) const {
    return static_cast<int>(Index{groups()} * rank / ranks->size());
  }
  int groups_of(int rank) const { return first_group(rank + 1) - first_group(rank); }
  int own_groups() const { return groups_of(ranks->rank()); }
  // Of one of this rank's groups. The other lanes of its packs hold zeros.
  int waves_in(int group) const {
    return std::min(pack_width, shape[2] - pack_width * (first_group(ranks->rank()) + group));
  }
  Index plane_points() const { return Index{shape[0]} * shape[1]; }

  std::array<int, 3> shape{};
  const Communicator *ranks;
};

}  // namespace multipole_bc
