#pragma once

#include "host/host.h"

// The phonons of the perfect crystal. Frequencies are angular in this folder, until they are
// reported. See docs/rates_method.md, "The determinant".
namespace multipole_bc {

class HostPhonons {
 public:
  // Each sublattice has a mass, in energy times time squared per length squared. The ranks share
  // the work. Throws Failure if a phonon is unstable.
  HostPhonons(const Host &host, const VectorXd &masses, const Communicator &ranks);

  // Returns the sum of ln(omega^2 + frequency^2) over all phonons omega, per atom.
  double log_product(double frequency) const;
  // Returns a bound on the error of log_product(0), which is what its extrapolation has added.
  double error_of_static_product() const;
  double top() const { return bands_.col(1).maxCoeff(); }
  // Returns whether a frequency lies above all bands, or in a gap between them.
  bool is_outside_bands(double frequency) const;

 private:
  // These are the squared frequencies on a grid of wave vectors, and on a grid that is twice as
  // fine.
  std::array<MatrixXd, 2> squares_;
  Eigen::MatrixX2d bands_;  // Each branch has its lowest and its highest frequency.
};

}  // namespace multipole_bc
