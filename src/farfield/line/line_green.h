#pragma once

#include "farfield/line/angular_series.h"
#include "farfield/line/line_grid.h"

namespace multipole_bc {

// Convolution with the inverse of H for sources that repeat along a line. It is the continuum
// series, plus a correction that one periodic solve finds from the series' quickly decaying
// residual. That solve also gives the waves along the line, which decay exponentially across it.
class LineGreen {
 public:
  // For sites up to `reach` apart. G grows as a logarithm, and is zero at about `gauge_radius`.
  // Throws Failure if a phonon is unstable.
  LineGreen(const Host &host, const LongWaves &waves, double reach, double gauge_radius);

  // G * sources. The regions are concentric. All ranks call it together.
  Field apply(const Region &from, const Field &sources, const Region &to) const;
  double truncation_error() const { return truncation_error_; }

  static constexpr int powers = 6;  // of z in the series

 private:
  using Matrices = Eigen::MatrixXcd;  // a column for each wave, with a block of the sublattices
  Eigen::Map<Eigen::MatrixXcd> block_of(Matrices &matrices, Index wave) const;
  // Adds the transform of a field to one column of each block.
  void add_column(Matrices &matrices, Index column, const Region &region, const Field &field) const;
  Matrices periodic_inverse_of(const Host &host) const;

  LineGrid grid_;
  Index size_;  // three for each sublattice
  Matrices kernel_;
  double truncation_error_ = 0.0;
};

}  // namespace multipole_bc
