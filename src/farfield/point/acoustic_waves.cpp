#include "farfield/point/acoustic_waves.h"

#include "farfield/point/continuum.h"
#include "host/elasticity.h"

namespace multipole_bc {
namespace {

// Returns the coefficient of each monomial of q in the symbol of H.
std::vector<MatrixXd> taylor_coefficients(const ForceConstants &constants,
                                          const Monomials &monomials) {
  const Index size = Index{3} * constants.sublattices();
  std::vector<MatrixXd> coefficients(monomials.size(), MatrixXd::Zero(size, size));
  for (Index a = 0; a < constants.sublattices(); ++a) {
    for (const auto &bond : constants.bonds[a]) {
      const VectorXd weights = monomials.taylor_weights(bond.rho);
      for (Index n = 0; n < weights.size(); ++n) {
        coefficients[n].block<3, 3>(3 * a, Index{3} * bond.to.basis) += weights[n] * bond.phi;
      }
    }
  }
  return coefficients;
}

}  // namespace

AcousticWaves::AcousticWaves(const Host &host, double radius)
    : cell_volume_(host.crystal.cell_volume()),
      monomials_(order + 2),
      stiffness_(eliminate_shifts(host)),
      series_(expand(radius)) {}

// The lower powers of U leave forces at each power of q. The sublattices shift against each other
// until only the net force on the cell remains, which is that power of 1 / g.
MatrixXd AcousticWaves::eliminate_shifts(const Host &host) {
  const int count = host.crystal.sublattices();
  const std::vector<MatrixXd> symbol = taylor_coefficients(host.force_constants, monomials_);
  const MatrixXd translations = Matrix3d::Identity().replicate(count, 1);
  MatrixXd compliance = MatrixXd::Zero(translations.rows(), translations.rows());
  if (count > 1) {
    const MatrixXd modes = optical_modes(count);
    compliance = modes * least_squares(modes.transpose() * symbol[0] * modes, modes.transpose());
  }
  MatrixXd stiffness = MatrixXd::Zero(9, monomials_.size());
  amplitudes_.assign(monomials_.size(), MatrixXd::Zero(translations.rows(), 3));
  amplitudes_[0] = translations;
  for (const auto &[first, second, product] : Monomials::products(order + 2)) {
    // All products that give the monomial `first` have come by now.
    if (second == 0) {
      if (first == 0) continue;
      const MatrixXd forces = amplitudes_[first];
      stiffness.col(first) = MatrixXd(translations.transpose() * forces).reshaped();
      amplitudes_[first] = -compliance * forces;
    } else {
      amplitudes_[product] += symbol[second] * amplitudes_[first];
    }
  }
  return stiffness;
}

AcousticWaves::Green AcousticWaves::green(const Vector3d &direction) const {
  VectorXd powers;
  monomials_.evaluate(direction, powers);
  Green symbol, inverse;
  for (int n = 0; n <= order; ++n) {
    symbol[n].setZero();
    for (Index m = Monomials::count_below(n + 2); m < Monomials::count_below(n + 3); ++m) {
      symbol[n] += powers[m] * Eigen::Map<const Matrix3d>(&stiffness_(0, m));
    }
  }
  inverse[0] = symbol[0].inverse();
  for (int n = 1; n <= order; ++n) {
    Matrix3d rest = Matrix3d::Zero();
    for (int m = 1; m <= n; ++m) rest -= symbol[m] * inverse[n - m];
    inverse[n] = inverse[0] * rest;
  }
  return inverse;
}

HarmonicSeries AcousticWaves::expand(double radius) const {
  const auto sample = [this](const Vector3d &direction) {
    const Green terms = green(direction);
    MatrixXd columns(9, 3);
    for (Index t = 0; t < 3; ++t) columns.col(t) = terms[2 * t].reshaped();
    return columns;
  };
  return {{{-2, 0, 2}, 9, cell_volume_, sample}, radius, green_series_tolerance};
}

}  // namespace multipole_bc
