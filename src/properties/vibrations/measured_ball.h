#pragma once

#include "properties/vibrations/defect_hessian.h"
#include "properties/vibrations/vibrations.h"

// See docs/rates_method.md. Frequencies are angular here, and all ranks call each function
// together.
namespace multipole_bc {

// The Hessian of a defect within one radius, and all sums over the infinite crystal that it gives.
class MeasuredBall {
 public:
  // The modes that are too soft to be harmonic, without a saddle's unstable one.
  struct SoftModes {
    int count = 0;
    double lowest_curvature = 0.0;
    double entropy_error = 0.0;
  };

  // The state must have the symmetry `group`, and none or one unstable mode. Throws Failure if the
  // Hessian clearly has more.
  MeasuredBall(const RelaxedCrystal &relaxed, const PointGroup &group, double radius,
               int unstable_modes, const VibratingHost &host, Differences &differences,
               QuietMonitor &monitor);
  MeasuredBall(const MeasuredBall &) = delete;
  MeasuredBall &operator=(const MeasuredBall &) = delete;

  // Returns the entropy of the stable modes at the fixed lattice, with the error of its tail.
  Limit entropy() const;
  // Returns the derivative of the host's entropy per volume by the strain, over the tiny strains of
  // the far field, and over those of a thermal expansion.
  Matrix3d local_slope() const { return -0.5 * linear_.slope(); }
  Matrix3d broad_slope() const;
  // Returns the strain times the volume by which a cell relaxes, if the host's own stress is held.
  const Matrix3d &relaxation_volume() const { return relaxation_volume_; }
  double unstable_frequency() const;
  const SoftModes &soft_modes() const { return soft_modes_; }
  // Returns the entropy's error from the noise of the rows.
  double noise() const;
  // Returns how much the entropy changes with the moves for comparison.
  double change_with_other_moves() const;
  // Returns the entropy's error from the supercells that stand for the infinite host.
  double error_of_supercells() const;

  std::vector<double> local_frequencies() const;
  // Returns the zero-point energy and the oscillators at the fixed lattice and at zero pressure.
  // The errors are those of the tail and the fit. No mode may lie above `top`.
  std::array<HarmonicSums, 2> quantum_sums(double top, double hbar) const;

 private:
  LinearPart linear_part(const HostResponse &response, const Moves &moves, int pairs,
                         double least_second_move) const;
  VectorXd fixed_lattice_products(const WindowSeries &series,
                                  const std::vector<LogDeterminant> &products,
                                  const LinearPart &linear) const;
  WindowSeries series_for_quantum_sums() const;
  // Returns how much the entropy under the window with this number changes with these in place
  // of the usual ones.
  double change_with(const DefectHessian &hessian, const HostResponse &response, const Moves &moves,
                     Index number) const;
  void inspect_low_modes();
  void find_unstable_frequencies(const DefectHessian::Curvature &lowest);

  const VibratingHost &host_;
  Differences &differences_;
  QuietMonitor &monitor_;
  int unstable_modes_;
  Matrix3d relaxation_volume_;
  double extent_, atoms_added_;
  Nodes nodes_;
  WindowSeries series_;
  DefectHessian hessian_;
  HostResponse static_response_;
  LinearPart linear_;
  std::vector<LogDeterminant> static_products_;
  VectorXd unstable_squares_;  // Under each window, a saddle's unstable frequency has this square.
  SoftModes soft_modes_;
};

}  // namespace multipole_bc
