#pragma once

#include <array>

#include "lattice/region.h"
#include "support/packs.h"

// This is the grid of the convolutions in docs/line_method.md, "The Green's function".
namespace multipole_bc {

// A periodic grid of cells around a line, one period long, on which LineGreen takes the Fourier
// transforms of real fields. Each rank transforms whole fields, since those are small.
class LineGrid {
 public:
  // A spectrum has a pack for each wave and sublattice, with the three components in its lanes.
  // Only half the waves are kept, since the others are their conjugates. Wave zero is the constant.
  using Spectrum = std::vector<Pack>;

  // All periods of the grid across the line will be longer than `width`.
  LineGrid(const Crystal &crystal, double width);

  Index waves() const { return Index{shape_[0]} * shape_[1] * half(); }
  // The fields hold all the sites of their regions, which must fit into the grid.
  Spectrum forward(const Region &region, const Field &values) const;
  Field backward(Spectrum spectrum, const Region &region) const;

 private:
  int half() const { return shape_[2] / 2 + 1; }
  Index entry(int i, int j, int k, int basis) const;
  // Transforms along the first cell vector if `axis` is 0, and along the line if it is 1.
  void transform(Spectrum &spectrum, int axis, bool is_forward) const;

  std::array<int, 3> shape_{};
  int sublattices_;
};

}  // namespace multipole_bc
