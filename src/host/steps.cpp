#include "host/steps.h"

#include <algorithm>
#include <cmath>

#include "lattice/region.h"

namespace multipole_bc {
namespace {

// A step is moved by at most this share of its radius, over which a parabola continues a branch
// well enough.
constexpr double longest_step_move = 0.05;
// A shell may be strained by this much before steps are sought around it again.
constexpr double searched_strain = 0.4 * Step::widest_gap;

Eigen::Vector2d jump_at(const Step &step, double r) {
  const double x = r - step.radius();
  return {step.jump[0] + x * (step.jump[1] + 0.5 * x * step.jump[2]),
          step.jump[1] + x * step.jump[2]};
}

// This is Hermite's cubic interpolation.
Eigen::Vector2d profile_at(const Step &step, double r) {
  const Index cells = step.profile.cols() - 1;
  const double width = (step.high - step.low) / static_cast<double>(cells);
  const Index cell = std::min(static_cast<Index>((r - step.low) / width), cells - 1);
  const double t = (r - step.low) / width - static_cast<double>(cell);
  const double rise = step.profile(0, cell + 1) - step.profile(0, cell);
  const double first = width * step.profile(1, cell), last = width * step.profile(1, cell + 1);
  const double square = 3.0 * rise - 2.0 * first - last, cube = first + last - 2.0 * rise;
  return {step.profile(0, cell) + t * (first + t * (square + t * cube)),
          (first + t * (2.0 * square + 3.0 * t * cube)) / width};
}

bool is_near_step(const Step &step, const HostPair &pair) {
  const double r = pair.rho.norm();
  return pair.types == step.types && std::max(step.low - r, r - step.high) <= Step::near_gap * r;
}

// All shells near the step stay on one branch, so the step moves past those on its other side.
// `side` is 1 for a move outwards, and -1 for a move inwards.
void move_step(Step &step, const std::vector<HostPair> &pairs, double side) {
  const auto beyond = [&](double r) { return side * (r - step.radius()); };
  double passed = 0.5 * (step.high - step.low), next = 2.0 * longest_step_move * step.radius();
  for (const HostPair &pair : pairs) {
    const double distance = beyond(pair.rho.norm());
    if (is_near_step(step, pair)) {
      passed = std::max(passed, distance);
    } else if (pair.types == step.types && distance > 0.0) {
      next = std::min(next, distance);
    }
  }
  step.moved_to = step.radius() + 0.5 * side * (passed + next);
}

}  // namespace

std::vector<HostPair> host_pairs(const Crystal &crystal, double cutoff) {
  const Crystal bulk = crystal.bulk();
  const double radius = std::max((1.0 + 2.0 * longest_step_move) * cutoff, bulk.bond_length());
  std::vector<HostPair> pairs;
  for (int a = 0; a < bulk.sublattices(); ++a) {
    const Region ball(bulk, bulk.basis()[a], radius);
    ball.for_owned([&](const Site &site, Index, const Vector3d &rho) {
      if (site == Site{Vector3i::Zero(), a}) return;
      pairs.push_back({type_pair(bulk.types()[a], bulk.types()[site.basis]), a, site, rho});
    });
  }
  std::stable_sort(pairs.begin(), pairs.end(), [](const HostPair &one, const HostPair &other) {
    return one.rho.squaredNorm() < other.rho.squaredNorm();
  });
  return pairs;
}

Eigen::Vector2d Step::change_at(double r) const {
  const Eigen::Vector2d between_branches = jump_at(*this, r);
  Eigen::Vector2d to_outer = Eigen::Vector2d::Zero();
  if (r < high) to_outer = r < low ? Eigen::Vector2d(-between_branches) : profile_at(*this, r);
  return keeps_inner_branch() ? Eigen::Vector2d(to_outer + between_branches) : to_outer;
}

double Step::largest_force() const {
  return std::abs(jump[1]) + std::abs(jump[2] * (moved_to - radius())) +
         largest_entry(profile.row(1));
}

bool Steps::cover(const std::vector<HostPair> &pairs, double cutoff) const {
  return std::all_of(pairs.begin(), pairs.end(), [&](const HostPair &pair) {
    const double r = pair.rho.norm();
    return r > (1.0 + Step::widest_gap - searched_strain) * cutoff ||
           std::any_of(searched.begin(), searched.end(), [&](const auto &shell) {
             return shell.first == pair.types && std::abs(shell.second - r) <= searched_strain * r;
           });
  });
}

void place_steps(Steps &steps, const std::vector<HostPair> &pairs, int sublattices) {
  for (Step &step : steps.list) {
    step.shell = step.pairs_per_site = 0.0;
    for (const HostPair &pair : pairs) {
      const double r = pair.rho.norm();
      if (is_near_step(step, pair)) step.pairs_per_site += 0.5 / sublattices;
      const bool is_nearer = std::abs(r - step.radius()) < std::abs(step.shell - step.radius());
      if (pair.types == step.types && is_nearer) step.shell = r;
    }
    move_step(step, pairs, step.shell < step.radius() ? 1.0 : -1.0);
  }
}

void flip_step(Step &step, const std::vector<HostPair> &pairs) {
  move_step(step, pairs, step.keeps_inner_branch() ? -1.0 : 1.0);
}

Matrix3d stress_of_move(const Step &step, const std::vector<HostPair> &pairs, double cell_volume) {
  Matrix3d stress = Matrix3d::Zero();
  for (const HostPair &pair : pairs) {
    const double r = pair.rho.norm();
    if (!step.is_movable || pair.types != step.types || !step.changes(r)) continue;
    stress += 0.5 * step.change_at(r)[1] / (r * cell_volume) * pair.rho * pair.rho.transpose();
  }
  return stress;
}

}  // namespace multipole_bc
