#include "host/lattice_descent.h"

#include <cmath>

#include "diagnostics/failure.h"
#include "host/elasticity.h"

namespace multipole_bc {
namespace {

// A move is a strain, together with the sublattices' root mean square shift in bond lengths. The
// thresholds of this file were chosen by trial, unless their comments give a reason.

// No mode moves farther than this in one step, so that the force constants change little.
constexpr double longest_lattice_step = 0.03;
// That limit shrinks by the first factor after a step that turns back, and otherwise grows by the
// second.
constexpr double step_shrinking = 0.5, step_growth = 1.25;
constexpr int most_lattice_steps = 100;
// The descent ends at a step of this length. It changes a bond by far less than the spacing of a
// table, so a host that moves less keeps its range and its roughness.
constexpr double last_lattice_step = 1e-5;
// An unstable mode whose top is nearer than this is taken to lie there by symmetry.
constexpr double on_top = 1e-3;
// A curvature counts as at least this fraction of the largest, which keeps noise from moving a flat
// mode.
constexpr double least_curvature = 1e-4;
// The structure has become another if one direction is stretched by this factor, or by this factor
// more than another direction. From bcc to fcc, the factor is 1.41.
constexpr double most_stretch = 1.35;
// The same holds if a sublattice has shifted by this many bond lengths.
constexpr double most_basis_shift = 0.5;

// The directions in which a lattice may move. Each column has an engineering strain in Voigt order,
// and then three entries for the shift of each sublattice.
MatrixXd lattice_moves(const Crystal &crystal, bool holds_cell) {
  const Index count = crystal.sublattices();
  std::vector<Index> strains;
  for (Index p = 0; p < 6 && !holds_cell; ++p) {
    if (!crystal.is_plane() || voigt_pairs[p][1] != 2) strains.push_back(p);
  }
  MatrixXd moves =
      MatrixXd::Zero(6 + 3 * count, static_cast<Index>(strains.size()) + 3 * count - 3);
  for (std::size_t n = 0; n < strains.size(); ++n) moves(strains[n], static_cast<Index>(n)) = 1.0;
  moves.bottomRightCorner(3 * count, 3 * count - 3) = std::sqrt(static_cast<double>(count)) *
                                                      crystal.bond_length() *
                                                      optical_modes(crystal.sublattices());
  return moves;
}

// Returns how far to go along each of the `moves`. That is Newton's step, except that an unstable
// mode goes downhill and that no mode moves farther than `limit`.
VectorXd downhill_step(const Host &host, const MatrixXd &moves, double limit) {
  const double volume = host.crystal.cell_volume();
  const auto [zone_centre, coupling] = basis_stiffness(host);
  MatrixXd hessian(moves.rows(), moves.rows());
  hessian << volume * clamped_ion_constants(host), coupling.transpose(), coupling, zone_centre;
  VectorXd force(moves.rows());
  for (int p = 0; p < 6; ++p)
    force[p] = -volume * host.stress(voigt_pairs[p][0], voigt_pairs[p][1]);
  force.tail(host.basis_forces.size()) = host.basis_forces;

  const Eigenpairs modes = eigenpairs(moves.transpose() * hessian * moves);
  const double floor = least_curvature * largest_entry(modes.values);
  if (!std::isnormal(floor)) throw Failure(Code::no_stress_free_lattice);
  VectorXd step = modes.vectors.transpose() * (moves.transpose() * force);
  for (Index n = 0; n < step.size(); ++n) {
    const double newton = step[n] / std::max(std::abs(modes.values[n]), floor);
    const bool stays_on_top = modes.values[n] < 0.0 && std::abs(newton) < on_top;
    step[n] = std::clamp(stays_on_top ? -newton : newton, -limit, limit);
  }
  return modes.vectors * step;
}

Crystal after_move(const Crystal &crystal, const VectorXd &move,
                   const std::optional<Vector3d> &pivot) {
  Matrix3d strain = Matrix3d::Zero();
  for (int p = 0; p < 6; ++p) strain(voigt_pairs[p][0], voigt_pairs[p][1]) = move[p];
  const Matrix3d cell = crystal.cell() + symmetric_part(strain) * crystal.cell();
  return (pivot ? crystal.with_cell(cell, *pivot) : crystal)
      .with_shifts(move.tail(move.size() - 6));
}

bool is_other_structure(const Crystal &start, const Crystal &crystal, const VectorXd &shifts) {
  const Matrix3d deformation = crystal.cell() * start.inverse_cell();
  const VectorXd squares = eigenpairs(deformation.transpose() * deformation).values;
  const double ratio = std::max(squares[2], 1.0) / std::min(squares[0], 1.0);
  return std::sqrt(ratio) > most_stretch ||
         largest_entry(shifts) > most_basis_shift * crystal.bond_length();
}

}  // namespace

bool descend_lattice(Host &host, const std::optional<Vector3d> &pivot, ForceField &force_field,
                     const Communicator &ranks) {
  const Crystal start = host.crystal;
  const MatrixXd moves = lattice_moves(start, !pivot);
  if (moves.cols() == 0) return false;
  VectorXd last = VectorXd::Zero(moves.cols()), shifts = VectorXd::Zero(host.basis_forces.size());
  double limit = longest_lattice_step;
  for (int count = 0; count < most_lattice_steps; ++count) {
    const VectorXd step = downhill_step(host, moves, limit);
    if (step.norm() < last_lattice_step) return count > 0;
    const bool turns_back = step.dot(last) < -step_shrinking * last.squaredNorm();
    limit = turns_back ? step_shrinking * std::min(limit, step.norm())
                       : std::min(step_growth * limit, longest_lattice_step);
    last = step;
    const VectorXd move = moves * step;
    const Crystal next = after_move(host.crystal, move, pivot);
    shifts += move.tail(shifts.size());
    if (is_other_structure(start, next, shifts)) throw Failure(Code::no_stress_free_lattice);
    host = probe_again(host, next, force_field, ranks);
  }
  return true;
}

}  // namespace multipole_bc
