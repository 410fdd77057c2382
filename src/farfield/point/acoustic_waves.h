#pragma once

#include "farfield/monomials.h"
#include "farfield/point/harmonic_series.h"
#include "host/host.h"

namespace multipole_bc {

// The host's long sound waves, as power series in the three components of q = i k. Up to a part
// with no far field, the inverse of the symbol of H is U(q) g(q) U(-q)^T. Only the 3 by 3 matrix g
// is singular at k = 0, so the work on each direction does not grow with the atoms of the cell. See
// docs/method.md, "Large cells and soft phonons".
class AcousticWaves {
 public:
  // The series are good for this many powers beyond the first. The value was chosen by trial.
  static constexpr int order = 6;
  // Entry n is the coefficient of (i|k|)^(n - 2) in g.
  using Green = std::array<Matrix3d, order + 1>;

  // The host must be stable. series() will be accurate at and beyond `radius`.
  AcousticWaves(const Host &host, double radius);

  // Returns the coefficient in U of one of the Monomials. U takes the mean displacement of a cell
  // to the displacements of its sublattices, and has three rows for each.
  const MatrixXd &amplitude(Index monomial) const { return amplitudes_[monomial]; }
  // `direction` is a unit vector.
  Green green(const Vector3d &direction) const;
  // Returns the terms G0, G1 and G2 of g in real space.
  const HarmonicSeries &series() const { return series_; }
  double cell_volume() const { return cell_volume_; }

 private:
  // Fills in `amplitudes_`, and returns the value of `stiffness_`.
  MatrixXd eliminate_shifts(const Host &host);
  HarmonicSeries expand(double radius) const;

  double cell_volume_;
  Monomials monomials_;
  std::vector<MatrixXd> amplitudes_;
  MatrixXd stiffness_;  // Each monomial has a column, with its 3 by 3 coefficient in 1 / g.
  HarmonicSeries series_;
};

}  // namespace multipole_bc
