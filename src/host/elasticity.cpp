#include "host/elasticity.h"

#include <cmath>

#include "diagnostics/failure.h"

namespace multipole_bc {

// The second moment of the force constants gives C only symmetrised over two indices, and includes
// the stress. Huang's relation recovers C from three such moments.
Matrix6d clamped_ion_constants(const Host &host) {
  std::array<std::array<Matrix3d, 3>, 3> wave;
  for (int i = 0; i < 3; ++i) {
    for (int k = 0; k < 3; ++k) {
      wave[i][k] = i == k ? Matrix3d(-host.stress) : Matrix3d::Zero();
      for (const auto &from_site : host.force_constants.bonds) {
        for (const auto &bond : from_site) {
          wave[i][k] -=
              0.5 * bond.phi(i, k) / host.crystal.cell_volume() * bond.rho * bond.rho.transpose();
        }
      }
    }
  }
  Matrix6d constants;
  for (int p = 0; p < 6; ++p) {
    for (int q = 0; q < 6; ++q) {
      const auto [i, j] = voigt_pairs[p];
      const auto [k, l] = voigt_pairs[q];
      constants(p, q) = wave[i][k](j, l) + wave[j][k](i, l) - wave[i][j](k, l);
    }
  }
  return 0.5 * (constants + constants.transpose());
}

void fail_unstable(const char *cause, const Value &direction) {
  throw Failure(Code::host_unstable, {{"cause", Value::word(cause)}, {"direction", direction}});
}

MatrixXd optical_modes(int sublattices) {
  const Index n = sublattices;
  MatrixXd modes = MatrixXd::Zero(3 * n, 3 * (n - 1));
  for (Index m = 1; m < n; ++m) {
    const auto before = static_cast<double>(m);
    const double norm = std::sqrt(before * (before + 1.0));
    for (Index a = 0; a <= m; ++a) {
      modes.block<3, 3>(3 * a, 3 * (m - 1)).diagonal().setConstant((a < m ? 1.0 : -before) / norm);
    }
  }
  return modes;
}

BasisStiffness basis_stiffness(const Host &host) {
  const Index n = host.crystal.sublattices();
  MatrixXd zone_centre = MatrixXd::Zero(3 * n, 3 * n);
  MatrixXd strain_coupling = MatrixXd::Zero(3 * n, 6);
  for (Index a = 0; a < n; ++a) {
    for (const auto &bond : host.force_constants.bonds[a]) {
      zone_centre.block<3, 3>(3 * a, Index{3} * bond.to.basis) += bond.phi;
      for (int p = 0; p < 6; ++p) {
        const auto [k, l] = voigt_pairs[p];
        strain_coupling.block<3, 1>(3 * a, p) +=
            0.5 * (bond.phi.col(k) * bond.rho[l] + bond.phi.col(l) * bond.rho[k]);
      }
    }
  }
  return {zone_centre, strain_coupling};
}

Elasticity::Elasticity(const Host &host) : continuum_{clamped_ion_constants(host), host.stress} {
  Matrix6d &constants = continuum_.constants;
  const Index n = host.crystal.sublattices();
  basis_shifts_.setZero(3 * n);
  shifts_by_gradient_.setZero(3 * n, 9);
  if (n > 1) {
    const auto [zone_centre, strain_coupling] = basis_stiffness(host);
    const MatrixXd modes = optical_modes(host.crystal.sublattices());
    const MatrixXd optical = modes.transpose() * zone_centre * modes;
    if (!is_positive_definite(optical)) {
      fail_unstable("optical_mode");
    }
    const MatrixXd compliance = modes * least_squares(optical, modes.transpose());
    constants -=
        strain_coupling.transpose() * compliance * strain_coupling / host.crystal.cell_volume();
    basis_shifts_ = compliance * host.basis_forces;
    for (int p = 0; p < 6; ++p) {
      const auto [k, l] = voigt_pairs[p];
      shifts_by_gradient_.col(k + 3 * l) = shifts_by_gradient_.col(l + 3 * k) =
          -compliance * strain_coupling.col(p);
    }
  }
  for (int p = 2; p < 5 && host.crystal.is_plane(); ++p) {
    constants.row(p).setZero();
    constants.col(p).setZero();
    constants(p, p) = constants(0, 0);
  }
  if (!is_positive_definite(constants)) {
    fail_unstable("elastic_constants");
  }
}

Matrix3d ElasticContinuum::stress_under(const Matrix3d &strain) const {
  Matrix3d response = Matrix3d::Zero();
  for (int p = 0; p < 6; ++p) {
    const auto [i, j] = voigt_pairs[p];
    for (int q = 0; q < 6; ++q) {
      const auto [k, l] = voigt_pairs[q];
      response(i, j) += constants(p, q) * (k == l ? strain(k, k) : strain(k, l) + strain(l, k));
    }
    response(j, i) = response(i, j);
  }
  return response;
}

Matrix3d ElasticContinuum::acoustic(const Vector3d &m, const Vector3d &n) const {
  Matrix3d tensor = m.dot(stress * n) * Matrix3d::Identity();
  for (int k = 0; k < 3; ++k) tensor.col(k) += stress_under(Vector3d::Unit(k) * n.transpose()) * m;
  return tensor;
}

Matrix3d Elasticity::strain_under(const Matrix3d &stress) const {
  VectorXd load(6);
  for (int p = 0; p < 6; ++p) load[p] = stress(voigt_pairs[p][0], voigt_pairs[p][1]);
  const VectorXd engineering = least_squares(constants(), load);
  Matrix3d strain = Matrix3d::Zero();
  for (int p = 0; p < 6; ++p) strain(voigt_pairs[p][0], voigt_pairs[p][1]) = engineering[p];
  return symmetric_part(strain);
}

}  // namespace multipole_bc
