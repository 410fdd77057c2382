#include "support/plain_cell.h"

#include <cmath>
#include <stdexcept>

#include "support/toy_metal.h"

namespace multipole_bc::plain {

Response respond(const Structure &cell, ForceField &potential) {
  Cluster atoms = atoms_of(cell);
  for (int axis = 0; axis < 3; ++axis) {
    if (!cell.box.periodic[axis]) continue;
    const Vector3d edge = cell.box.edges.col(axis);
    // Atoms may have left the box by a little.
    const double margin = 2.1 * potential.cutoff() / edge.norm();
    const int copies = 1 + static_cast<int>(margin);
    for (Index n = 0, count = atoms.size(); n < count; ++n) {
      for (int copy = -copies; copy <= copies; ++copy) {
        const Vector3d x = atoms.positions[n] + copy * edge;
        const double fraction = edge.dot(x - cell.box.origin) / edge.squaredNorm();
        if (copy != 0 && std::abs(fraction - 0.5) < 0.5 + margin) atoms.add(x, atoms.types[n]);
      }
    }
  }
  const Response all = potential.evaluate(atoms);
  return {all.forces.leftCols(cell.size()), all.energies.head(cell.size())};
}

double energy_of(const Structure &cell, ForceField &potential) {
  return respond(cell, potential).energies.sum();
}

Structure relaxed(Structure cell, ForceField &potential, const std::optional<Drag> &drag) {
  constexpr double settled_force = 1e-5, longest_move = 0.1;
  Matrix3Xd forbidden = Matrix3Xd::Zero(3, cell.size());
  if (drag) {
    for (Index n = 0; n < cell.size(); ++n) {
      forbidden.col(n) = (n == drag->atom ? double(cell.size() - 1) : -1.0) * drag->direction;
    }
    forbidden /= forbidden.norm();
  }
  Matrix3Xd before;
  double step = 0.05;
  for (int steps = 0; steps < 1000; ++steps) {
    Matrix3Xd forces = respond(cell, potential).forces;
    forces -= forces.cwiseProduct(forbidden).sum() * forbidden;
    if (forces.norm() < settled_force) return cell;
    if (steps > 0) {
      step *= std::abs(before.squaredNorm() /
                       (before.squaredNorm() - before.cwiseProduct(forces).sum()));
    }
    step = std::min(step, longest_move / forces.norm());
    cell.positions += step * forces;
    before = forces;
  }
  throw std::runtime_error("The plain relaxation has not converged.");
}

double dipole_of(const Structure &cell, ForceField &potential, int row, int column) {
  constexpr double strain = 1e-6;
  const auto energy_at = [&](double amount) {
    Matrix3d deformation = Matrix3d::Identity();
    deformation(row, column) += amount;
    return energy_of(deformed(cell, deformation), potential);
  };
  return (energy_at(-strain) - energy_at(strain)) / (2.0 * strain);
}

VectorXd squared_frequencies(const Structure &cell, ForceField &potential,
                             const std::vector<double> &masses) {
  constexpr double move = 1e-6;
  const Matrix3Xd at_rest = respond(cell, potential).forces;
  MatrixXd hessian(3 * cell.size(), 3 * cell.size());
  VectorXd scales(hessian.rows());
  for (Index n = 0; n < hessian.rows(); ++n) {
    Structure moved = cell;
    moved.positions(n % 3, n / 3) += move;
    hessian.col(n) = (at_rest - respond(moved, potential).forces).reshaped() / move;
    scales[n] = 1.0 / std::sqrt(masses.at(cell.types[n / 3] - 1));
  }
  const VectorXd all = eigenpairs(scales.asDiagonal() * hessian * scales.asDiagonal()).values;
  std::vector<double> kept(all.begin(), all.end());
  std::sort(kept.begin(), kept.end(), [](double a, double b) { return std::abs(a) < std::abs(b); });
  std::sort(kept.begin() + 3, kept.end());
  return Eigen::Map<const VectorXd>(kept.data() + 3, all.size() - 3);
}

double limit_of(const std::array<int, 3> &sizes, const std::array<double, 3> &values, int power) {
  Matrix3d terms;
  for (int n = 0; n < 3; ++n) {
    terms.row(n) = Vector3d(1.0, std::pow(sizes[n], -power), std::pow(sizes[n], -power - 2));
  }
  return (terms.inverse() * Vector3d(values[0], values[1], values[2]))[0];
}

}  // namespace multipole_bc::plain
