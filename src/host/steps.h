#pragma once

#include <array>
#include <vector>

#include "lattice/crystal.h"

// Steps and kinks of a potential that lie near a shell of the host's neighbours, and how they are
// moved away from that shell. See docs/method.md, "Steps at a cut-off".
namespace multipole_bc {

// Two atom types, the smaller one first.
using TypePair = std::array<int, 2>;
inline TypePair type_pair(int one, int other) {
  return {std::min(one, other), std::max(one, other)};
}

// A pair of the perfect crystal's atoms. Each pair is listed once from either end.
struct HostPair {
  TypePair types;
  int from;  // This is the sublattice of the first atom, which lies in cell zero.
  Site to;
  Vector3d rho;
};
// Returns the pairs of the bulk that a step below the cut-off can concern, the shortest first.
std::vector<HostPair> host_pairs(const Crystal &crystal, double cutoff);

// A distance at which the energy of a pair of atoms, or its slope, jumps. The energy has an inner
// and an outer branch, which are both smooth.
struct Step {
  // A step that is within this strain of a shell is always moved. Only the core of a point defect
  // strains the crystal by more.
  static constexpr double near_gap = 1e-3;
  // Steps are sought within this strain of each shell.
  static constexpr double widest_gap = 0.025;

  TypePair types{};
  // A table's spline smears a step between these distances. They are equal for a sharp step.
  double low = 0.0, high = 0.0;
  // The inner branch less the outer, at radius(): the energy and its first two derivatives.
  Vector3d jump = Vector3d::Zero();
  // For a smeared step, the outer branch less the energy, and its slope, from `low` to `high` at
  // equal distances.
  Eigen::Matrix2Xd profile = {};
  // A smeared step that depends on the pair's surroundings is known only roughly, and stays put.
  bool is_movable = true;
  // A step in an embedding density also changes the forces on the pair's neighbours. These are the
  // largest such change, and the largest component of the virial of all.
  double stray_force = 0.0, stray_virial = 0.0;

  // The remaining members are set by place_steps(). The nearest shell has this radius.
  double shell = 0.0;
  // The shell's branch is continued across the step, up to this distance.
  double moved_to = 0.0;
  // The shells within `near_gap` hold this many pairs for each site.
  double pairs_per_site = 0.0;

  double radius() const { return 0.5 * (low + high); }
  bool is_sharp() const { return low == high; }
  bool keeps_inner_branch() const { return moved_to > radius(); }
  // Returns the strain that brings the nearest shell to the step.
  double gap() const { return std::max({low - shell, shell - high, 0.0}) / shell; }
  bool is_moved_within(double strain) const { return is_movable && gap() <= strain; }
  // Returns whether moving the step changes a pair of this length.
  bool changes(double r) const {
    return keeps_inner_branch() ? r >= low && r < moved_to : r < high && r >= moved_to;
  }
  // Returns what moving the step adds to the energy of such a pair, and the slope of that.
  Eigen::Vector2d change_at(double r) const;
  // Returns the largest force that moving the step adds to a pair.
  double largest_force() const;
};

// What is known of a potential's steps in one host.
struct Steps {
  std::vector<Step> list;
  // Steps were sought around these shells.
  std::vector<std::pair<TypePair, double>> searched;

  // Returns whether the search holds for a crystal with these pairs too.
  bool cover(const std::vector<HostPair> &pairs, double cutoff) const;
};

// Finds each step's nearest shell, and moves the step away from it, halfway to the next shell.
void place_steps(Steps &steps, const std::vector<HostPair> &pairs, int sublattices);
// Moves a placed step to the other side of its shell.
void flip_step(Step &step, const std::vector<HostPair> &pairs);
// Returns the stress that moving a step adds to the perfect crystal. It is zero unless a shell lies
// within a smeared step, or the step has been moved past it.
Matrix3d stress_of_move(const Step &step, const std::vector<HostPair> &pairs, double cell_volume);

}  // namespace multipole_bc
