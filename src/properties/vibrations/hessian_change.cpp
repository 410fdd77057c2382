#include "properties/vibrations/hessian_change.h"

#include "lattice/near_points.h"

namespace multipole_bc {
namespace {

// One call of the potential gets about this many atoms. By trial, more would not save time.
constexpr Index atoms_in_batch = 4000;
// A block below this share of the stiffness is the round-off of the differences.
constexpr double least_coupling = 1e-9;

// A coupling of an orbit's first node, as plain data for the other ranks.
struct SentCoupling {
  int orbit, node;
  std::array<double, 9> block;
};

// Adds up the blocks of one row, which may come in any order.
class RowSum {
 public:
  explicit RowSum(const Nodes &nodes) : slots_(nodes.size(), -1) {}

  void add(int node, const Matrix3d &block) {
    if (node < 0) return;
    if (slots_[node] < 0) {
      slots_[node] = static_cast<int>(row_.size());
      row_.push_back({node, Matrix3d::Zero()});
    }
    row_[slots_[node]].block += block;
  }

  // Returns the blocks that are above `least`, without that of `own`, and starts a new row.
  std::vector<Coupling> take(int own, double least) {
    std::vector<Coupling> kept;
    for (const Coupling &one : row_) {
      slots_[one.node] = -1;
      if (one.node != own && largest_entry(one.block) > least) kept.push_back(one);
    }
    row_.clear();
    std::sort(kept.begin(), kept.end(),
              [](const auto &a, const auto &b) { return a.node < b.node; });
    return kept;
  }

 private:
  std::vector<int> slots_;
  std::vector<Coupling> row_;
};

class RowMeter {
 public:
  RowMeter(const Nodes &nodes, const PerfectRows &perfect, Differences &differences)
      : nodes_(nodes),
        perfect_(perfect),
        differences_(differences),
        near_(nodes.positions(), differences.reach()),
        sum_(nodes) {}

  std::size_t orbits_in_batch() const {
    return 1 + atoms_in_batch / perfect_.clusters.front().atoms.size();
  }

  std::vector<SentCoupling> measure(const std::vector<int> &orbits) {
    std::vector<std::vector<int>> neighbours;
    std::vector<Cluster> clusters;
    const int pairs = perfect_.moves.pairs_for_rows(nodes_.group().size());
    MatrixXd steps(perfect_.moves.samples(pairs, 0).size(), 0);
    for (const int orbit : orbits) {
      const int node = nodes_.orbits()[orbit].first();
      if (nodes_.is_vacant(node)) continue;
      clusters.push_back(cluster_around(node, neighbours.emplace_back()));
      steps.conservativeResize(Eigen::NoChange, steps.cols() + 1);
      steps.rightCols<1>() = perfect_.moves.samples(pairs, orbit + 1);
    }
    const std::vector<HessianRow> rows = differences_.rows_of(std::move(clusters), steps);
    std::vector<SentCoupling> sent;
    std::size_t next = 0;
    for (const int number : orbits) {
      const Nodes::Orbit &orbit = nodes_.orbits()[number];
      if (!nodes_.is_vacant(orbit.first())) {
        for (Index n = 0; n < rows[next].cols() / 3; ++n) {
          sum_.add(neighbours[next][n], rows[next].middleCols<3>(3 * n));
        }
        ++next;
      }
      if (nodes_.is_site(orbit.first())) subtract_host(orbit.first());
      for (const Coupling &one : symmetric_row(orbit)) {
        sent.push_back({number, one.node, {}});
        Eigen::Map<Matrix3d>(sent.back().block.data()) = one.block;
      }
    }
    return sent;
  }

 private:
  Cluster cluster_around(int node, std::vector<int> &members) const {
    const Vector3d &x = nodes_.positions()[node];
    members = {node};
    near_.for_near(x, [&](Index other, double) {
      if (other != node && !nodes_.is_vacant(int(other))) members.push_back(int(other));
    });
    std::sort(members.begin() + 1, members.end());
    Cluster cluster;
    for (const int other : members) cluster.add(nodes_.positions()[other] - x, nodes_.type(other));
    return cluster;
  }

  void subtract_host(int node) {
    const int a = nodes_.site(node).basis;
    const HostCluster &cluster = perfect_.clusters[a];
    for (Index n = 0; n < cluster.atoms.size(); ++n) {
      sum_.add(nodes_.neighbour(node, cluster.sites[n]), -perfect_.rows[a].middleCols<3>(3 * n));
    }
  }

  // The moves along the axes lack the node's own symmetry, so the row is averaged over it.
  std::vector<Coupling> symmetric_row(const Nodes::Orbit &orbit) {
    const double least = least_coupling * differences_.host().force_constants.stiffness();
    const std::vector<Coupling> measured = sum_.take(orbit.first(), least);
    for (const int g : orbit.stabiliser) {
      const Matrix3d &rotation = nodes_.group()[g].rotation;
      for (const Coupling &one : measured) {
        sum_.add(nodes_.image(g, one.node),
                 rotation * one.block * rotation.transpose() / double(orbit.stabiliser.size()));
      }
    }
    return sum_.take(orbit.first(), 0.0);
  }

  const Nodes &nodes_;
  const PerfectRows &perfect_;
  Differences &differences_;
  NearPoints near_;
  RowSum sum_;
};

// A block between two measured nodes has been found from both ends, and becomes the mean of the
// two. The blocks of the lower orbit are averaged first, and those of the higher one then copy
// them.
void average_both_ends(const Nodes &nodes, HessianChange &rows) {
  const PointGroup &group = nodes.group();
  std::vector<int> inverses(group.size());
  for (std::size_t g = 0; g < group.size(); ++g) {
    while (!(group[g].cell_images * group[inverses[g]].cell_images).isIdentity()) ++inverses[g];
  }
  for (std::size_t own = 0; own < rows.size(); ++own) {
    std::vector<Coupling> averaged = rows[own];
    for (Coupling &one : averaged) {
      const auto [orbit, member] = nodes.place(one.node);
      if (orbit < 0 || orbit >= static_cast<int>(rows.size())) continue;
      const int g = nodes.orbits()[orbit].operations[member];
      const int back = nodes.image(inverses[g], nodes.orbits()[own].first());
      const auto other = std::partition_point(rows[orbit].begin(), rows[orbit].end(),
                                              [&](const Coupling &its) { return its.node < back; });
      if (other == rows[orbit].end() || other->node != back) continue;
      const Matrix3d reverse =
          group[g].rotation * other->block.transpose() * group[g].rotation.transpose();
      one.block = orbit < static_cast<int>(own) ? reverse : Matrix3d(0.5 * (one.block + reverse));
    }
    rows[own] = std::move(averaged);
  }
}

}  // namespace

HessianChange measure_hessian_change(const Nodes &nodes, std::size_t orbits,
                                     const PerfectRows &perfect, Differences &differences,
                                     QuietMonitor &monitor) {
  const Communicator &ranks = differences.ranks();
  RowMeter meter(nodes, perfect, differences);
  HessianChange rows(orbits);
  const std::size_t round = meter.orbits_in_batch() * ranks.size();
  for (std::size_t first = 0; first < orbits; first += round) {
    monitor.go_on();
    std::vector<int> own;
    for (std::size_t n = first + ranks.rank(); n < std::min(first + round, orbits);
         n += ranks.size()) {
      own.push_back(static_cast<int>(n));
    }
    for (const SentCoupling &one : ranks.gather_all(meter.measure(own))) {
      rows[one.orbit].push_back({one.node, Eigen::Map<const Matrix3d>(one.block.data())});
    }
  }
  average_both_ends(nodes, rows);
  return rows;
}

}  // namespace multipole_bc
