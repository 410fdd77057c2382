#include "clients/probe_check.h"

#include <algorithm>

#include "host/range.h"
#include "host/shortcuts.h"

namespace multipole_bc {
namespace {

// Two answers agree if they differ by less than this share of the largest energy and force. It lets
// a style pass that computes in single precision.
constexpr double allowed_share = 2e-6;
// The atoms within so many cut-offs of the centre are compared. More would only cost time.
constexpr double compared_radius = 0.5;

struct NearAtom {
  Triple position, force;  // The position counts from the centre.
  double energy;
  int type;
};

Vector3d most_strained_atom(const Sample &sample, const Response &own, const Communicator &ranks) {
  std::vector<std::pair<double, Triple>> candidates;
  if (sample.atoms.count > 0) {
    Index atom = 0;
    const double force = own.forces.colwise().squaredNorm().maxCoeff(&atom);
    candidates.emplace_back(force, as_triple(sample.atoms.position(atom)));
  }
  candidates = ranks.gather_all(candidates);
  return as_vector(std::max_element(candidates.begin(), candidates.end())->second);
}

// The first rank gets the atoms, with their periodic images.
std::vector<NearAtom> atoms_around(const Sample &sample, const Response &own,
                                   const Vector3d &centre, double radius,
                                   const Communicator &ranks) {
  const std::vector<Vector3d> periods = sample.images.periods_within(2.0 * radius);
  std::vector<NearAtom> near;
  for (Index n = 0; n < sample.atoms.count; ++n) {
    const Vector3d nearest = sample.images.shortest(sample.atoms.position(n) - centre);
    if (nearest.norm() > radius) continue;
    for (const Vector3d &period : periods) {
      if ((nearest + period).norm() > radius) continue;
      near.push_back({as_triple(nearest + period), as_triple(own.forces.col(n)), own.energies[n],
                      sample.atoms.types[n]});
    }
  }
  return ranks.gather_on_first(near);
}

}  // namespace

std::optional<Discrepancy> discrepancy(const Response &expected, const Response &found,
                                       double length, const Communicator &ranks) {
  Eigen::Vector3d largest(
      largest_entry(found.energies - expected.energies),
      largest_entry(found.forces - expected.forces),
      largest_entry(expected.energies) + length * largest_entry(expected.forces));
  ranks.max_each(largest);
  if (std::max(largest[0], largest[1] * length) <= allowed_share * largest[2]) return std::nullopt;
  return Discrepancy{largest[0], largest[1]};
}

// The range is not known yet, so a piece that disagrees is taken wider.
std::optional<Discrepancy> compare_with_cluster(const Sample &sample, const Response &own,
                                                ForceField &force_field,
                                                const Communicator &ranks) {
  const double cutoff = force_field.cutoff();
  const Vector3d centre = most_strained_atom(sample, own, ranks);
  const auto compare = [&](double reach, bool has_terms) {
    const std::vector<NearAtom> near =
        atoms_around(sample, own, centre, (compared_radius + reach) * cutoff, ranks);
    Cluster cluster;
    for (const NearAtom &atom : near) cluster.add(as_vector(atom.position), atom.type);
    if (has_terms) {
      cluster = with_terms_near(cluster, Vector3d::Zero(), (compared_radius + 1.0) * cutoff);
    }
    const Response all = force_field.evaluate(cluster);
    Response expected{Matrix3Xd::Zero(3, cluster.size()), VectorXd::Zero(cluster.size())};
    Response found = expected;
    for (Index n = 0; n < cluster.size(); ++n) {
      if (cluster.positions[n].norm() > compared_radius * cutoff) continue;
      expected.forces.col(n) = as_vector(near[n].force);
      expected.energies[n] = near[n].energy;
      found.forces.col(n) = all.forces.col(n);
      found.energies[n] = all.energies[n];
    }
    return discrepancy(expected, found, cutoff, ranks);
  };
  // Under Shortcut::Terms, the energy terms of a few atoms show as much as the whole piece.
  if (force_field.offered_shortcut() == Shortcut::Terms && !compare(Range::usual_reach, true)) {
    return std::nullopt;
  }
  // The reach is not known yet, so the piece grows until it holds all that its middle feels.
  constexpr double longer_reach = Range::usual_reach + 1.0;
  std::optional<Discrepancy> miss;
  for (const double reach : {Range::usual_reach, longer_reach, Range::longest_reach}) {
    miss = compare(reach, false);
    if (!miss) break;
  }
  return miss;
}

}  // namespace multipole_bc
