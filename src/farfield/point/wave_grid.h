#pragma once

#include <array>

#include "parallel/communicator.h"
#include "support/algebra.h"
#include "support/packs.h"

// This is the grid of the convolutions in docs/method.md, "The lattice predictor".
namespace multipole_bc {

// A grid of cells for Fourier transforms, and the division of its wave vectors among the ranks. See
// docs/architecture.md, "Ranks".
//
// The grid has shape[0] by shape[1] by 2 shape[2] cells. It is antiperiodic along the third cell
// vector, so k = 0 is not on it, and a real field has shape[2] independent wave numbers in that
// direction. Each of these is an independent two-dimensional problem. A group is `pack_width` such
// problems, which share the lanes of their packs.
struct WaveGrid {
  // Every period of the grid will be longer than `width`, and no length will have a prime factor
  // above `largest_prime`.
  WaveGrid(const Matrix3d &cell, double width, int largest_prime, const Communicator &ranks);

  int groups() const { return (shape[2] + pack_width - 1) / pack_width; }
  int first_group(int rank) const {
    return static_cast<int>(Index{groups()} * rank / ranks->size());
  }
  int groups_of(int rank) const { return first_group(rank + 1) - first_group(rank); }
  int own_groups() const { return groups_of(ranks->rank()); }
  // Returns how many wave numbers one of this rank's groups has. The other lanes of its packs hold
  // zeros.
  int waves_in(int group) const {
    return std::min(pack_width, shape[2] - pack_width * (first_group(ranks->rank()) + group));
  }
  Vector3i cells() const { return {shape[0], shape[1], 2 * shape[2]}; }
  // Returns the phase that each wave along an axis gains from one cell to the next.
  VectorXd phase_steps(int axis) const;
  Index plane_points() const { return Index{shape[0]} * shape[1]; }

  std::array<int, 3> shape{};
  const Communicator *ranks;
};

}  // namespace multipole_bc
