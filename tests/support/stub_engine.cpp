#include "support/stub_engine.h"

namespace multipole_bc {

StubEngine::StubEngine(const Cluster &all, Box box, ForceField &force_field,
                       const Communicator &ranks)
    : box_(std::move(box)), force_field_(force_field), ranks_(ranks) {
  for (Index n = ranks.rank(); n < all.size(); n += ranks.size()) {
    own_.add(all.positions[n], all.types[n]);
  }
  records_.resize(own_.size());
  forces_.setZero(3, own_.size());
}

Sample StubEngine::sample() {
  return {{own_.size(), own_.positions.front().data(), own_.types.data()},
          forces_.data(),
          records_.data(),
          box_};
}

// Every rank evaluates all atoms, and as many of their periodic images as the forces need.
Engine::Response StubEngine::respond() {
  std::vector<Triple> own;
  for (const Vector3d &x : own_.positions) own.push_back(as_triple(x));
  const std::vector<Triple> positions = ranks_.gather_all(own);
  const std::vector<int> types = ranks_.gather_all(own_.types);
  const Vector3d middle = box_.origin + 0.5 * box_.edges.rowwise().sum();
  double reach = 0.0;
  for (const Triple &x : positions) reach = std::max(reach, (as_vector(x) - middle).norm());
  const double range = 2.0 * force_field_.cutoff();
  Cluster cluster;
  for (const Vector3d &period :
       Images(box_.edges, box_.periodic).periods_within(2 * reach + range)) {
    for (std::size_t n = 0; n < positions.size(); ++n) {
      const Vector3d x = as_vector(positions[n]) + period;
      if ((x - middle).norm() < reach + range) cluster.add(x, types[n]);
    }
  }
  const multipole_bc::Response all = force_field_.evaluate(cluster);
  const Counts counts = ranks_.arrivals(Counts(ranks_.size(), own_.size()));
  const Index first = std::accumulate(counts.begin(), counts.begin() + ranks_.rank(), Index{0});
  return {all.forces.middleCols(first, own_.size()),
          all.energies.head(static_cast<Index>(positions.size())).sum()};
}

double StubEngine::compute_forces() {
  Response response = respond();
  forces_ = std::move(response.forces);
  return response.energy;
}

Cluster cell_of(const Crystal &crystal, const Matrix3d &edges) {
  Cluster atoms;
  const Matrix3d to_fractions = edges.inverse();
  Region(crystal, Vector3d::Zero(), edges.colwise().norm().sum())
      .for_owned([&](const Site &site, Index, const Vector3d &x) {
        const Eigen::Array3d fraction = (to_fractions * x).array() + 1e-6;
        if ((fraction.floor() == 0.0).all()) atoms.add(x, crystal.types()[site.basis]);
      });
  return atoms;
}

Box periodic_box(const Matrix3d &edges) { return {Vector3d::Zero(), edges, {true, true, true}}; }

Cluster ball_of(const Crystal &crystal, double radius) {
  Cluster atoms;
  Region(crystal, Vector3d::Zero(), radius)
      .for_owned([&](const Site &site, Index, const Vector3d &x) {
        atoms.add(x, crystal.types()[site.basis]);
      });
  return atoms;
}

Cluster without_atom_at(const Cluster &atoms, const Vector3d &x) {
  Cluster rest;
  for (Index n = 0; n < atoms.size(); ++n) {
    if ((atoms.positions[n] - x).norm() > 1e-6) rest.add(atoms.positions[n], atoms.types[n]);
  }
  return rest;
}

}  // namespace multipole_bc
