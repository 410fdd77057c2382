#include "host/mismatch.h"

#include <cmath>

#include "host/batch.h"
#include "support/failure.h"

namespace multipole_bc {

void check_has_energy(const Response &response, const Communicator &ranks) {
  if (ranks.any(!response.energies.isZero(0.0)) || !ranks.any(!response.forces.isZero(0.0))) return;
  throw Failure(
      "The pair style gives forces but no energy, so a defect has no formation energy. Use a "
      "potential that has one.");
}

double measure_slope_mismatch(const Crystal &crystal, ForceField &force_field,
                              const Communicator &ranks) {
  // In bond lengths. The step is far below the spacing of any table.
  constexpr double cluster_radius = 2.1, shake_size = 0.02, step = 1e-6;
  constexpr unsigned directions = 3;
  const double bond = crystal.bond_length();
  const Region ball(crystal, crystal.basis().front(), cluster_radius * bond);
  const Cluster shaken = moved(atoms_of(ball), shake_size * bond * scatter(ball.size(), 0));
  std::vector<Cluster> clusters{shaken};
  std::vector<Matrix3Xd> moves;
  for (unsigned seed = 1; seed <= directions; ++seed) {
    moves.emplace_back(step * bond * scatter(ball.size(), seed));
    clusters.push_back(moved(shaken, moves.back()));
  }
  const std::vector<Response> responses = evaluate_apart(
      clusters, std::max(ball.radius(), 2.0 * force_field.cutoff()), force_field, ranks);

  const Response &start = responses.front();
  check_has_energy(start, ranks);
  double sum = 0.0;
  for (unsigned n = 0; n < directions; ++n) {
    const Response &end = responses[n + 1];
    const double work = 0.5 * (start.forces + end.forces).cwiseProduct(moves[n]).sum();
    sum += std::pow((end.energies - start.energies).sum() + work, 2) / moves[n].squaredNorm();
  }
  return std::sqrt(sum / directions);
}

// Take all cells that come before one, in the order of their indices. Adding that one adds each
// interaction of the crystal exactly once, and so the virial of one cell of the bulk.
Matrix3d stress_from_forces(const Crystal &crystal, const Range &range, ForceField &force_field,
                            const Communicator &ranks) {
  const Vector3d &centre = crystal.basis().front();
  double radius = range.reach;
  for (const Vector3d &site : crystal.basis()) {
    radius = std::max(radius, range.reach + (site - centre).norm());
  }
  std::vector<Cluster> clusters(2);  // without the cell, and with it
  Region(crystal, centre, radius).for_owned([&](const Site &site, Index, const Vector3d &x) {
    const std::array<int, 3> cell{site.cell[0], site.cell[1], site.cell[2]}, last{};
    if (cell < last) clusters[0].add(x, crystal.types()[site.basis]);
    if (cell <= last) clusters[1].add(x, crystal.types()[site.basis]);
  });
  const std::vector<Response> responses = evaluate_apart(clusters, radius, force_field, ranks);
  const auto virial_of = [&](int n) -> Matrix3d {
    Matrix3d sum = Matrix3d::Zero();
    for (Index atom = 0; atom < clusters[n].size(); ++atom) {
      sum += responses[n].forces.col(atom) * clusters[n].positions[atom].transpose();
    }
    return sum;
  };
  return symmetric_part(virial_of(0) - virial_of(1)) / crystal.cell_volume();
}

}  // namespace multipole_bc
