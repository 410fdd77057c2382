#include "recognise/rattled.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "diagnostics/failure.h"
#include "host/range.h"
#include "recognise/sample_lattice.h"

namespace multipole_bc {
namespace {

// Atoms count as rattled if they scatter about their sites by more than this many bond lengths.
// That is a third of the scatter at which the first atoms leave the capture radius of their sites.
constexpr double least_rattle = 0.03;
// The descent has this many steps, which remove over four fifths of the noise in a model metal.
constexpr int descent_steps = 16;
// The first step moves the atoms by this many bond lengths on average, and no step moves an atom by
// more than the second number. Both are round choices, far below the capture radius.
constexpr double first_step = 0.02, longest_step = 0.06;
// The bond length is the median distance from about this many atoms to their nearest neighbours.
constexpr int sampled_atoms = 16;

// All types count as one here, since a random alloy may lie on a sharp lattice.
bool lies_close_to_a_lattice(const Atoms &atoms, const Box &box, std::optional<int> line,
                             const Communicator &ranks) {
  const std::vector<int> one_type(atoms.count, 1);
  const Atoms alike{atoms.count, atoms.coordinates, one_type.data()};
  try {
    const LatticeFit fit = fit_sample(alike, layout_of_sample(alike, box, line, {}, ranks), ranks);
    return fit.scatter < least_rattle * fit.crystal.bond_length();
  } catch (const Failure &) {
    return false;
  }
}

// The answer is infinite for a single atom in empty space.
double rough_bond_length(const Atoms &atoms, const Box &box, const Communicator &ranks) {
  const Index wanted = std::min<Index>(atoms.count, 1 + sampled_atoms / ranks.size());
  std::vector<Triple> chosen;
  chosen.reserve(wanted);
  for (Index n = 0; n < wanted; ++n) {
    chosen.push_back(as_triple(atoms.position(n * atoms.count / wanted)));
  }
  const Images images(box.edges, box.periodic);
  std::vector<double> bonds;
  for (const Triple &x : ranks.gather_all(chosen)) {
    double nearest = images.shortest_period();
    for (Index n = 0; n < atoms.count; ++n) {
      const double distance = images.shortest(atoms.position(n) - as_vector(x)).norm();
      if (distance > 0.0) nearest = std::min(nearest, distance);
    }
    bonds.push_back(ranks.min(nearest));
  }
  std::sort(bonds.begin(), bonds.end());
  return bonds.at(bonds.size() / 2);
}

// Returns this rank's atoms, followed by all other atoms and periodic images that are within
// `reach` of the block that holds them.
Cluster with_surroundings(const Matrix3Xd &positions, const int *types, const Box &box,
                          double reach, const Communicator &ranks) {
  struct Block {  // Its corners are in box edges.
    Triple low, high;
    int rank;
  };
  struct Neighbour {
    Triple position;
    int type;
  };
  const Matrix3d to_fractions = box.edges.inverse();
  const Matrix3Xd fractions = to_fractions * positions;
  const Vector3d margin = reach * to_fractions.rowwise().norm();
  std::vector<Block> own;
  if (positions.cols() > 0) {
    own.push_back({as_triple(fractions.rowwise().minCoeff() - margin),
                   as_triple(fractions.rowwise().maxCoeff() + margin), ranks.rank()});
  }
  std::vector<Neighbour> sent;
  Counts counts(ranks.size(), 0);
  for (const Block &block : ranks.gather_all(own)) {
    for (Index n = 0; n < positions.cols(); ++n) {
      Vector3d first = (as_vector(block.low) - fractions.col(n)).array().ceil();
      Vector3d last = (as_vector(block.high) - fractions.col(n)).array().floor();
      for (int axis = 0; axis < 3; ++axis) {
        if (box.periodic[axis]) continue;
        first[axis] = std::max(first[axis], 0.0);
        last[axis] = std::min(last[axis], 0.0);
      }
      const Vector3i copies = ((last - first).array() + 1.0).max(0.0).cast<int>();
      for (int copy = 0; copy < copies.prod(); ++copy) {
        const Vector3i step(copy % copies[0], copy / copies[0] % copies[1],
                            copy / (copies[0] * copies[1]));
        const Vector3d edges = first + step.cast<double>();
        if (block.rank == ranks.rank() && edges.isZero(0.0)) continue;
        sent.push_back({as_triple(positions.col(n) + box.edges * edges), types[n]});
        ++counts[block.rank];
      }
    }
  }
  Cluster cluster;
  for (Index n = 0; n < positions.cols(); ++n) cluster.add(positions.col(n), types[n]);
  for (const auto &[position, type] : ranks.exchange(sent, counts)) {
    cluster.add(as_vector(position), type);
  }
  return cluster;
}

// Each step has the length of Barzilai and Borwein, so no stiffness needs to be known.
Matrix3Xd descended(const Atoms &atoms, const Box &box, double bond, ForceField &force_field,
                    const Communicator &ranks) {
  const double reach = Range::usual(force_field.cutoff()).reach;
  const double count = ranks.sum(static_cast<double>(atoms.count));
  Matrix3Xd positions = Eigen::Map<const Matrix3Xd>(atoms.coordinates, 3, atoms.count);
  Matrix3Xd moves, forces;
  double compliance = 0.0;
  for (int step = 0; step < descent_steps; ++step) {
    const Cluster cluster = with_surroundings(positions, atoms.types, box, reach, ranks);
    const Matrix3Xd before =
        std::exchange(forces, force_field.evaluate(cluster).forces.leftCols(atoms.count));
    if (step == 0) {
      const double mean_force = std::sqrt(ranks.sum(forces.squaredNorm()) / count);
      if (!(mean_force > 0.0)) break;
      compliance = first_step * bond / mean_force;
    } else if (const double work = ranks.sum(moves.cwiseProduct(before - forces).sum());
               work > 0.0) {
      compliance = work / ranks.sum((before - forces).squaredNorm());
    }
    moves = compliance * forces;
    for (auto move : moves.colwise()) move /= std::max(1.0, move.norm() / (longest_step * bond));
    positions += moves;
  }
  return positions;
}

}  // namespace

std::optional<Matrix3Xd> calmed_if_rattled(const Atoms &atoms, const Box &box,
                                           std::optional<int> line, std::optional<Code> refusal,
                                           ForceField &force_field, const Communicator &ranks) {
  if (refusal != Code::no_lattice && lies_close_to_a_lattice(atoms, box, line, ranks)) {
    return std::nullopt;
  }
  const double bond = rough_bond_length(atoms, box, ranks);
  if (!std::isfinite(bond)) return std::nullopt;
  try {
    Matrix3Xd positions = descended(atoms, box, bond, force_field, ranks);
    if (ranks.any(!positions.allFinite())) return std::nullopt;
    return positions;
  } catch (const Failure &failure) {
    if (failure.diagnostic().code != Code::forces_not_finite) throw;
    return std::nullopt;
  }
}

}  // namespace multipole_bc
