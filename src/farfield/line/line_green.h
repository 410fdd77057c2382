#pragma once

#include "farfield/line/angular_series.h"
#include "farfield/line/line_grid.h"

namespace multipole_bc {

// The lattice Green's function G for sources that repeat along a line, ready for convolutions. G is
// the continuum series plus a correction, which one periodic solve finds from the series' quickly
// decaying residual. That solve also gives the waves along the line, which decay exponentially
// across it. See docs/line_method.md, "The Green's function".
class LineGreen {
 public:
  // G will serve sites up to `reach` apart. It varies as a logarithm, and is zero at about
  // `gauge_radius`. Throws Failure if a phonon is unstable.
  LineGreen(const Host &host, const LongWaves &waves, double reach, double gauge_radius);

  // Returns G * sources. The regions must be concentric. All ranks call this together.
  Field apply(const Region &from, const Field &sources, const Region &to) const;
  double truncation_error() const { return truncation_error_; }

  static constexpr int powers = 6;  // The series has this many powers of z, as chosen by trial.

 private:
  // Each column belongs to one wave, and holds a square block over the sublattices and directions.
  using Matrices = Eigen::MatrixXcd;
  Eigen::Map<Eigen::MatrixXcd> block_of(Matrices &matrices, Index wave) const;
  // Adds the transform of a field to one column of each block.
  void add_column(Matrices &matrices, Index column, const Region &region, const Field &field) const;
  Matrices periodic_inverse_of(const Host &host) const;

  LineGrid grid_;
  Index size_;  // A block has three rows for each sublattice.
  Matrices kernel_;
  double truncation_error_ = 0.0;
};

}  // namespace multipole_bc
