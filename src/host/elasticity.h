#pragma once

#include "host/host.h"
#include "record/record.h"

namespace multipole_bc {

// Long waves in a host, with its sublattices free to shift. Throws Failure if it is unstable.
class Elasticity {
 public:
  explicit Elasticity(const Host &host);

  // Relaxed-ion second derivatives of the energy density by Lagrangian strain, in Voigt order.
  // A plane's entries with z are only there to keep the matrix invertible.
  const Matrix6d &constants() const { return constants_; }
  Matrix3d strain_under(const Matrix3d &stress) const;
  Matrix3d stress_under(const Matrix3d &strain) const;
  // The force on a plane with the normal m, from a displacement that grows along n, as a matrix.
  // It holds the host's stress too.
  Matrix3d acoustic(const Vector3d &m, const Vector3d &n) const;
  // From the nine entries of a displacement's gradient to three for each sublattice's shift.
  const MatrixXd &shifts_by_gradient() const { return shifts_by_gradient_; }
  // One Newton step towards the internal equilibrium, three numbers for each sublattice.
  const VectorXd &basis_shifts() const { return basis_shifts_; }

 private:
  Matrix6d constants_;
  Matrix3d stress_;
  VectorXd basis_shifts_;
  MatrixXd shifts_by_gradient_;
};

// With the sublattices held, whether the host is stable or not.
Matrix6d clamped_ion_constants(const Host &host);
// Orthonormal columns that span the shifts between sublattices, 3 n by 3 n - 3.
MatrixXd optical_modes(int sublattices);

// The `cause` is one of the words that the wording of Code::host_unstable knows.
[[noreturn]] void fail_unstable(const char *cause, const Value &direction = {});

}  // namespace multipole_bc
