#include "properties/vibrations/host_phonons.h"

#include <Eigen/Eigenvalues>
#include <complex>

#include "host/elasticity.h"

namespace multipole_bc {
namespace {

// The coarser grid is that of a supercell of at least this many atomic spacings. By trial, the
// extrapolated sum is then good to 1e-5.
constexpr double supercell_spacings = 16.0;

// Returns the squared frequencies with a column for each wave vector, in turns per cell vector.
MatrixXd squared_frequencies(const Host &host, const VectorXd &masses, const Matrix3Xd &waves,
                             const Communicator &ranks) {
  const Index size = 3 * masses.size();
  int farthest = 0;
  for (const auto &bonds : host.force_constants.bonds) {
    for (const auto &bond : bonds)
      farthest = std::max(farthest, bond.to.cell.cwiseAbs().maxCoeff());
  }
  const VectorXd scales = masses.array().rsqrt().transpose().replicate(3, 1).reshaped();
  MatrixXd squares = MatrixXd::Zero(size, waves.cols());
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXcd> solver;
  Eigen::MatrixXcd dynamical(size, size), phases(2 * farthest + 1, 3);
  for (Index k = ranks.rank(); k < waves.cols(); k += ranks.size()) {
    phases = Eigen::MatrixXcd::NullaryExpr(phases.rows(), 3, [&](Index cell, Index axis) {
      return std::polar(1.0, 2.0 * pi * waves(axis, k) * double(cell - farthest));
    });
    dynamical.setZero();
    for (Index a = 0; a < masses.size(); ++a) {
      for (const auto &[to, rho, phi] : host.force_constants.bonds[a]) {
        if (to.basis > a) continue;  // The solver reads only the lower triangle.
        const Vector3i at = to.cell.array() + farthest;
        dynamical.block<3, 3>(3 * a, Index{3} * to.basis) +=
            phases(at[0], 0) * phases(at[1], 1) * phases(at[2], 2) * phi;
      }
    }
    dynamical = scales.asDiagonal() * dynamical * scales.asDiagonal();
    squares.col(k) = solver.compute(dynamical, Eigen::EigenvaluesOnly).eigenvalues();
  }
  ranks.sum_each(squares);
  return squares;
}

// Returns the half of an even grid that time reversal does not repeat.
Matrix3Xd half_of_grid(const Vector3i &shape, double offset) {
  Matrix3Xd waves(3, shape.prod() / 2);
  for (int n = 0; n < waves.cols(); ++n) {
    const Vector3i at(n % shape[0], n / shape[0] % shape[1], n / (shape[0] * shape[1]));
    waves.col(n) = (at.cast<double>().array() + offset) / shape.cast<double>().array();
  }
  return waves;
}

double mean_product(const MatrixXd &squares, double frequency) {
  return 3.0 * (squares.array() + frequency * frequency).log().mean();
}

}  // namespace

HostPhonons::HostPhonons(const Host &host, const VectorXd &masses, const Communicator &ranks)
    : bands_(3 * masses.size(), 2) {
  const Eigen::Array3d cells =
      supercell_spacings * host.crystal.spacing() / host.crystal.cell().colwise().norm().array();
  const Vector3i shape = 2 * (0.5 * cells).ceil().cast<int>();
  for (int fine = 0; fine < 2; ++fine) {
    squares_[fine] =
        squared_frequencies(host, masses, half_of_grid((1 + fine) * shape, 0.5), ranks);
    if (!(squares_[fine].minCoeff() > 0.0)) fail_unstable("phonon");
  }
  // The bands often end at points of high symmetry, which the shifted grids avoid.
  const MatrixXd special = squared_frequencies(host, masses, half_of_grid({6, 6, 6}, 0.0), ranks);
  const MatrixXd at_faces = squared_frequencies(
      host, masses, half_of_grid({2, 2, 2}, 0.0).colwise() + 0.5 * Vector3d::UnitZ(), ranks);
  MatrixXd all(special.rows(), squares_[1].cols() + special.cols() + at_faces.cols());
  all << squares_[1], special, at_faces;
  bands_ << all.rowwise().minCoeff(), all.rowwise().maxCoeff();
  bands_ = bands_.cwiseMax(0.0).cwiseSqrt();
}

// The logarithm is singular at k = 0, which leaves a grid an error of 1 / points. That is taken off
// unless the frequency has smoothed the singularity, and the finer grid is then exact.
double HostPhonons::log_product(double frequency) const {
  const double fine = mean_product(squares_[1], frequency);
  return frequency > 0.0 ? fine : fine + (fine - mean_product(squares_[0], 0.0)) / 7.0;
}

double HostPhonons::error_of_static_product() const {
  return std::abs(log_product(0.0) - mean_product(squares_[1], 0.0));
}

bool HostPhonons::is_outside_bands(double frequency) const {
  return !(bands_.col(0).array() <= frequency && frequency <= bands_.col(1).array()).any();
}

}  // namespace multipole_bc
