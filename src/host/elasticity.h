#pragma once

#include "host/host.h"
#include "record/record.h"

namespace multipole_bc {

// A uniform medium. Stresses and elastic constants are energies per volume, and tension is
// positive. See docs/conventions.md, "Stress and strain".
struct ElasticContinuum {
  Matrix6d constants;  // They are in Voigt order, and act on engineering shear strains.
  Matrix3d stress = Matrix3d::Zero();

  // Applies Hooke's law, to a tensor with plain and not engineering shear components.
  Matrix3d stress_under(const Matrix3d &strain) const;
  // Returns the matrix (mn)_ik = m_j C_ijkl n_l + (m . stress n) delta_ik. It gives the traction on
  // a plane with the normal m, for a displacement that grows along n.
  Matrix3d acoustic(const Vector3d &m, const Vector3d &n) const;
};

// The continuum elasticity of a host whose sublattices are free to shift. See docs/method.md,
// "Several atoms per cell".
class Elasticity {
 public:
  // Throws Failure if the elastic constants or the optical modes at the zone centre are unstable.
  explicit Elasticity(const Host &host);

  // Returns the relaxed-ion elastic constants in Voigt order. They are the second derivatives of
  // the energy density by the Lagrangian strain. In two dimensions, the entries with z only keep
  // the matrix invertible.
  const Matrix6d &constants() const { return continuum_.constants; }
  // These apply Hooke's law, to tensors with plain and not engineering shear components.
  Matrix3d strain_under(const Matrix3d &stress) const;
  Matrix3d stress_under(const Matrix3d &strain) const { return continuum_.stress_under(strain); }
  // This includes the host's own stress.
  Matrix3d acoustic(const Vector3d &m, const Vector3d &n) const {
    return continuum_.acoustic(m, n);
  }
  // This matrix takes the nine entries of a displacement gradient, column by column, to the shift
  // of each sublattice, with three rows for each.
  const MatrixXd &shifts_by_gradient() const { return shifts_by_gradient_; }
  // Returns the shifts of one Newton step towards the internal equilibrium, with three entries for
  // each sublattice.
  const VectorXd &basis_shifts() const { return basis_shifts_; }

 private:
  ElasticContinuum continuum_;
  VectorXd basis_shifts_;
  MatrixXd shifts_by_gradient_;
};

// Returns the elastic constants with the sublattices held. The host need not be stable.
Matrix6d clamped_ion_constants(const Host &host);
// The energy's second derivatives that involve the sublattices' shifts, for one cell. Each
// sublattice has three rows.
struct BasisStiffness {
  MatrixXd zone_centre;      // This is by two shifts.
  MatrixXd strain_coupling;  // This is by a shift and an engineering strain, in Voigt order.
};
// The host need not be stable.
BasisStiffness basis_stiffness(const Host &host);
// Returns a 3n by 3n - 3 matrix, whose orthonormal columns span the shifts of n sublattices against
// each other.
MatrixXd optical_modes(int sublattices);

// Throws the Failure for an unstable host. `cause` must be one of the words that the wording of
// Code::host_unstable knows.
[[noreturn]] void fail_unstable(const char *cause, const Value &direction = {});

}  // namespace multipole_bc
