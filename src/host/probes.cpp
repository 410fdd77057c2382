#include "host/probes.h"

#include "host/batch.h"
#include "host/shortcuts.h"
#include "lattice/symmetry.h"

namespace multipole_bc {
namespace {

// A rotation is a product of cell matrices, and has about this round-off at most.
constexpr double rotation_round_off = 1e-12;
// A force constant below this fraction of the largest is the round-off of the finite differences.
constexpr double least_force_constant = 2e-10;

// What moving an atom of one sublattice by u does to each site n around it.
struct Probe {
  Region ball;
  // Row j of column 3 n + i is -d(force j on site n) / d(u_i).
  MatrixXd force_constants;
  // Column n is the gradient by u of the energy of site n.
  Matrix3Xd energy_slopes;
  // These are the force on the atom and its energy, before it moves.
  Eigen::Vector4d at_rest;

  Matrix3d phi(Index n) const { return force_constants.middleCols<3>(3 * n).transpose(); }
};

struct Probes {
  std::vector<Probe> of_sublattice;
  Matrix3d stress;
};

// Returns the atoms of a ball whose middle atom will move by up to `move`. Under Shortcut::Terms,
// only the terms that this move can change are evaluated.
Cluster atoms_to_probe(const Region &ball, double move, Shortcut shortcut, double cutoff) {
  Cluster atoms = atoms_of(ball);
  atoms.shortcut = shortcut;
  if (shortcut != Shortcut::Terms) return atoms;
  return with_terms_near(std::move(atoms), Vector3d::Zero(), cutoff + 2.0 * move);
}

// For the y and the z axis, finds an operation that leaves a site of sublattice a in place and
// rotates the x axis into that axis. The move along such an axis then needs no probe.
std::array<std::optional<Operation>, 3> rotations_of_first_axis(const Crystal &crystal, int a) {
  std::array<std::optional<Operation>, 3> rotations;
  const Vector3d &x = crystal.basis()[a];
  for (const Operation &one : operations_between(x, x, crystal, position_slack)) {
    for (int axis = 1; axis < 3; ++axis) {
      const bool maps_axis =
          (one.rotation.col(0) - Vector3d::Unit(axis)).isZero(rotation_round_off);
      if (maps_axis && is_exact(one, crystal)) rotations[axis] = one;
    }
  }
  return rotations;
}

void rotate_first_axis(const Operation &operation, int axis, Probe &probe) {
  probe.ball.for_owned([&](const Site &site, Index n, const Vector3d &) {
    const Index image = probe.ball.number(operation(site));
    if (image < 0) return;  // The move is not felt at the surface.
    probe.force_constants.col(3 * image + axis) =
        operation.rotation * probe.force_constants.col(3 * n);
    probe.energy_slopes(axis, image) = probe.energy_slopes(0, n);
  });
}

// Returns two half crystals: the cells that come before cell zero in the order of their indices,
// without and with cell zero. Adding cell zero adds each interaction of the crystal exactly once,
// and so adds the virial of one cell of the bulk. Under Shortcut::Terms, the terms of cell zero in
// a whole ball do the same.
std::array<Cluster, 2> half_crystals(const Crystal &crystal, double radius, Shortcut shortcut) {
  std::array<Cluster, 2> halves;
  halves[0].shortcut = halves[1].shortcut = shortcut;
  const Region ball(crystal, crystal.basis().front(), radius);
  ball.for_owned([&](const Site &site, Index, const Vector3d &x) {
    const std::array<int, 3> cell{site.cell[0], site.cell[1], site.cell[2]}, last{};
    if (shortcut == Shortcut::Terms) {
      halves[1].add(x, crystal.types()[site.basis]);
      halves[1].weights.push_back(cell == last ? 1 : 0);
      return;
    }
    if (cell < last) halves[0].add(x, crystal.types()[site.basis]);
    if (cell <= last) halves[1].add(x, crystal.types()[site.basis]);
  });
  return halves;
}

Matrix3d virial_of(const Cluster &cluster, const Response &response) {
  Matrix3d sum = Matrix3d::Zero();
  for (Index n = 0; n < cluster.size(); ++n) {
    sum += response.forces.col(n) * cluster.positions[n].transpose();
  }
  return symmetric_part(sum);
}

Probes run_probes(const Crystal &crystal, double radius, double move, ForceField &force_field,
                  const Communicator &ranks) {
  const Shortcut shortcut = proven_shortcut(crystal, force_field, ranks);
  double widest = radius;
  std::vector<std::array<std::optional<Operation>, 3>> rotations(crystal.sublattices());
  std::vector<Probe> probes;
  // Each sublattice has a cluster at rest, and two for each axis that no rotation covers.
  std::vector<Cluster> clusters;
  for (int a = 0; a < crystal.sublattices(); ++a) {
    const Region ball(crystal, crystal.basis()[a], radius);
    probes.push_back({ball, MatrixXd::Zero(3, 3 * ball.size()), Matrix3Xd::Zero(3, ball.size()),
                      Eigen::Vector4d::Zero()});
    widest = std::max(widest, radius + (crystal.basis()[a] - crystal.basis().front()).norm());
    const Cluster at_rest = atoms_to_probe(ball, move, shortcut, force_field.cutoff());
    if (shortcut != Shortcut::None) rotations[a] = rotations_of_first_axis(crystal, a);
    clusters.push_back(at_rest);
    for (int n = 0; n < 6; ++n) {
      if (rotations[a][n / 2]) continue;
      clusters.push_back(at_rest);
      clusters.back().positions[ball.number({Vector3i::Zero(), a})][n / 2] +=
          n % 2 == 0 ? move : -move;
    }
  }
  const std::array<Cluster, 2> halves = half_crystals(crystal, widest, shortcut);
  clusters.insert(clusters.end(), halves.begin(), halves.end());
  const std::vector<Response> responses = evaluate_apart(clusters, widest, force_field, ranks);

  auto response = responses.begin();
  for (int a = 0; a < crystal.sublattices(); ++a) {
    Probe &probe = probes[a];
    const Index own = probe.ball.number({Vector3i::Zero(), a});
    probe.at_rest << response->forces.col(own), response->energies[own];
    ++response;
    for (int axis = 0; axis < 3; ++axis) {
      if (const std::optional<Operation> &operation = rotations[a][axis]) {
        rotate_first_axis(*operation, axis, probe);
        continue;
      }
      const Response &plus = *response++, &minus = *response++;
      probe.force_constants(Eigen::all, Eigen::seqN(axis, probe.ball.size(), 3)) =
          (minus.forces - plus.forces) / (2.0 * move);
      probe.energy_slopes.row(axis) = (plus.energies - minus.energies) / (2.0 * move);
    }
  }
  const Matrix3d virial = virial_of(halves[1], response[1]) - virial_of(halves[0], response[0]);
  return {std::move(probes), -virial / crystal.cell_volume()};
}

// In two dimensions the atoms stay in their plane. The third direction gets a stiffness of its own,
// on which no force ever acts, to keep H invertible.
Matrix3d within_plane(Matrix3d phi) {
  phi.row(2).setZero();
  phi.col(2).setZero();
  phi(2, 2) = 0.5 * phi.trace();
  return phi;
}

// Each bond is averaged with its reverse, and the on-site term follows from the acoustic sum rule.
std::vector<ForceConstants::Bond> bonds_from(const std::vector<Probe> &probes, int a) {
  const Probe &probe = probes[a];
  const Site own{Vector3i::Zero(), a};
  double largest = 0.0;
  for (const Probe &any : probes) {
    largest = std::max(largest, any.force_constants.cwiseAbs().maxCoeff());
  }
  std::vector<ForceConstants::Bond> bonds{{own, Vector3d::Zero(), Matrix3d::Zero()}};
  probe.ball.for_owned([&](const Site &site, Index n, const Vector3d &rho) {
    const Probe &other = probes[site.basis];
    const Index reverse = other.ball.number({-site.cell, a});
    if (n == probe.ball.number(own) || reverse < 0) return;
    Matrix3d phi = 0.5 * (probe.phi(n) + other.phi(reverse).transpose());
    if (probe.ball.crystal().is_plane()) phi = within_plane(phi);
    // In a Bravais lattice every site is a centre of inversion, so phi is symmetric.
    if (probes.size() == 1) phi = symmetric_part(phi);
    if (phi.cwiseAbs().maxCoeff() <= least_force_constant * largest) return;
    bonds.front().phi -= phi;
    bonds.push_back({site, rho, phi});
  });
  return bonds;
}

}  // namespace

Host probe_with_step(const Crystal &crystal, const Range &range, double step,
                     ForceField &force_field, const Communicator &ranks) {
  const auto [probes, stress] =
      run_probes(crystal.bulk(), range.reach, step * crystal.bond_length(), force_field, ranks);
  const Index count = crystal.sublattices();
  Host host{crystal, range, {}, VectorXd(count), VectorXd(3 * count), stress, 0.0, {}};
  Matrix3d virial = Matrix3d::Zero();  // This virial comes from the energies, and not the forces.
  for (int a = 0; a < count; ++a) {
    host.force_constants.bonds.push_back(bonds_from(probes, a));
    const Probe &probe = probes[a];
    host.basis_forces.segment<3>(Index{3} * a) = probe.at_rest.head<3>();
    host.site_energies[a] = probe.at_rest[3];
    probe.ball.for_owned([&](const Site &, Index n, const Vector3d &rho) {
      virial += probe.energy_slopes.col(n) * rho.transpose();
    });
  }
  // The two virials' difference is expressed as a force on one atom.
  host.roughness.slope_mismatch =
      largest_entry(symmetric_part(virial) + stress * crystal.cell_volume()) /
      (static_cast<double>(count) * crystal.bond_length());
  host.fine_stiffness = host.force_constants.stiffness();
  return host;
}

double miss_of_constants(const Host &host, double step, ForceField &force_field,
                         const Communicator &ranks) {
  const Crystal crystal = host.crystal.bulk();
  const Vector3d move = step * crystal.bond_length() * crystal.across(skew_direction());
  const Shortcut shortcut = proven_shortcut(crystal, force_field, ranks);
  std::vector<Region> balls;
  std::vector<Cluster> clusters;
  for (int a = 0; a < crystal.sublattices(); ++a) {
    const Region &ball = balls.emplace_back(crystal, crystal.basis()[a], host.range.reach);
    const Cluster at_rest = atoms_to_probe(ball, move.norm(), shortcut, force_field.cutoff());
    for (const double sign : {1.0, -1.0}) {
      clusters.emplace_back(at_rest).positions[ball.number({Vector3i::Zero(), a})] += sign * move;
    }
  }
  const std::vector<Response> responses =
      evaluate_apart(clusters, host.range.reach, force_field, ranks);
  double miss = 0.0, whole = 0.0;
  for (std::size_t a = 0; a < balls.size(); ++a) {
    Matrix3Xd left = 0.5 * (responses[2 * a + 1].forces - responses[2 * a].forces);
    for (const ForceConstants::Bond &bond : host.force_constants.bonds[a]) {
      left.col(balls[a].number(bond.to)) -= bond.phi.transpose() * move;
      whole += (bond.phi.transpose() * move).norm() * bond.rho.squaredNorm();
    }
    balls[a].for_owned([&](const Site &, Index n, const Vector3d &rho) {
      miss += left.col(n).norm() * rho.squaredNorm();
    });
  }
  return miss == 0.0 ? 0.0 : miss / whole;
}

}  // namespace multipole_bc
