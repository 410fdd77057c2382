#include "host/batch.h"

#include <cmath>
#include <random>

namespace multipole_bc {

Cluster atoms_of(const Region &ball) {
  Cluster cluster;
  ball.for_owned([&](const Site &site, Index, const Vector3d &x) {
    cluster.add(x, ball.crystal().types()[site.basis]);
  });
  return cluster;
}

Matrix3Xd random_moves(Index atoms, unsigned seed) {
  std::mt19937 numbers(seed);
  Matrix3Xd entries(3, atoms);
  for (double &entry : entries.reshaped()) {
    entry = 2.0 * static_cast<double>(numbers()) / std::mt19937::max() - 1.0;
  }
  return entries;
}

Cluster moved(Cluster cluster, const Matrix3Xd &moves) {
  for (Index n = 0; n < cluster.size(); ++n) cluster.positions[n] += moves.col(n);
  return cluster;
}

Cluster placed_apart(const std::vector<const Cluster *> &clusters, double radius,
                     Shortcut shortcut) {
  // The centres are this many radii apart, which leaves a gap of about two cut-offs or more.
  constexpr double centre_distance = 3.0;
  const auto count = static_cast<int>(clusters.size());
  const int side = static_cast<int>(std::ceil(std::cbrt(count)));
  Cluster batch;
  for (int number = 0; number < count; ++number) {
    if (clusters[number] == nullptr) continue;
    const Vector3i place(number % side, number / side % side, number / (side * side));
    const Vector3d offset = centre_distance * radius * place.cast<double>();
    const Cluster &cluster = *clusters[number];
    for (Index n = 0; n < cluster.size(); ++n) {
      batch.add(cluster.positions[n] + offset, cluster.types[n]);
    }
    batch.weights.insert(batch.weights.end(), cluster.weights.begin(), cluster.weights.end());
  }
  batch.shortcut = shortcut;
  batch.originals = batch.size();
  batch.to_images = [](const MatrixXd &values) { return MatrixXd(values.rows(), 0); };
  return batch;
}

std::vector<Response> evaluate_apart(const std::vector<Cluster> &clusters, double radius,
                                     ForceField &force_field, const Communicator &ranks) {
  const auto jobs = static_cast<int>(clusters.size());
  std::vector<const Cluster *> own(jobs, nullptr);
  for (int job = ranks.rank(); job < jobs; job += ranks.size()) own[job] = &clusters[job];
  const Response all = force_field.evaluate(placed_apart(own, radius, clusters.front().shortcut));

  std::vector<Response> responses;
  Index first = 0;
  for (int job = 0; job < jobs; ++job) {
    const Index size = clusters[job].size();
    MatrixXd rows = MatrixXd::Zero(4, size);
    if (job % ranks.size() == ranks.rank()) {
      rows << all.forces.middleCols(first, size), all.energies.segment(first, size).transpose();
      first += size;
    }
    ranks.sum_each(rows);
    responses.push_back({rows.topRows<3>(), rows.row(3)});
  }
  return responses;
}

}  // namespace multipole_bc
