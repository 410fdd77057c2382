#include "solvers/modes.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>

// K x = b is solved in a growing Krylov space, for a pseudo-random right side b. An unstable mode
// outside that space keeps its part of b in the residual, so a small residual shows that no such
// mode is left. A single b cannot tell degenerate modes apart, so further right sides follow until
// no more modes turn up.
namespace multipole_bc {
namespace {

// These are the relative residuals at which a solve ends. A mode of the core usually holds about a
// tenth of b. By chance it holds less than the first value in 2% of cases, and less than the second
// in 0.04%. Two right sides that are solved to the first value are thus as safe as a single one
// that is solved to the second.
constexpr double overlooked_by_two = 3e-3;
constexpr double overlooked_by_one = 5e-5;
// This is ten times the steps that a soft interstitial without symmetry needs.
constexpr int most_mode_steps = 500;
// A mode of a similar landscape gets this many corrections. The mode changes where the crystal is
// nearly perfect, and there the preconditioner is nearly exact.
constexpr int corrections_of_mode = 3;
// A correction can only lower a curvature, so a mode that is clearly unstable needs none. The
// margin was chosen by trial.
constexpr double surely_unstable = -0.1 * soft_curvature;
// A part of a force that is less than this fraction of the whole is round-off.
constexpr double empty_share = 1e-8;
// A smaller relative residual is the noise of the finite differences, and would spoil the basis.
constexpr double least_residual = 1e-6;

// The Krylov space within one of the parts of ModeSearch::split, with the Hessian projected onto
// it.
class Subspace {
 public:
  Subspace(Index size, const Communicator &ranks)
      : ranks_(ranks), forces_(size, 0), steps_(size, 0), responses_(size, 0) {}

  // Returns b - K x for the Galerkin solution x in this space. K is shifted by the least curvature
  // that counts as unstable, or there would be no solution if an atom is bound to no other.
  VectorXd residual(const VectorXd &right_side) const {
    if (steps_.cols() == 0) return right_side;
    const MatrixXd shifted =
        hessian_ - unstable_curvature * MatrixXd::Identity(dimensions(), dimensions());
    VectorXd left = right_side - responses_ * shifted.partialPivLu().solve(along_steps(right_side));
    // A small residual is left with much of the basis after one projection, through round-off.
    for (int pass = 0; pass < 2; ++pass) left -= forces_ * along_steps(left);
    return left;
  }

  // Adds the basis vector v = `step`, given H v = `force` and K v = `response`. v . H v must be 1.
  void add(const VectorXd &force, const VectorXd &step, const VectorXd &response) {
    const Index last = steps_.cols();
    for (auto [columns, column] : {std::pair(&forces_, &force), std::pair(&steps_, &step),
                                   std::pair(&responses_, &response)}) {
      columns->conservativeResize(Eigen::NoChange, last + 1);
      columns->col(last) = *column;
    }
    VectorXd row = responses_.transpose() * step;
    ranks_.sum_each(row);
    hessian_.conservativeResize(last + 1, last + 1);
    hessian_.row(last) = row;
    hessian_.col(last) = along_steps(response);
  }

  // Adds the direction of any force to the basis, at the cost of one product with the Hessian.
  // `here` is the force at `position`.
  void extend(Landscape &landscape, const VectorXd &position, const VectorXd &here,
              VectorXd force) {
    if (!landscape.begin_step()) throw Interruption();
    const double whole = landscape.norm(force);
    force -= forces_ * along_steps(force);
    if (landscape.norm(force) <= empty_share * whole) return;
    const VectorXd step = landscape.precondition(force);
    const double size = std::sqrt(landscape.work(force, step));
    add(force / size, step.head(force.size()) / size,
        landscape.hessian_times(step, position, here) / size);
  }

  Index dimensions() const { return steps_.cols(); }
  double curvature(Index mode) const { return eigenpairs(hessian_).values[mode]; }
  VectorXd response_to(Index mode) const {
    return responses_ * eigenpairs(hessian_).vectors.col(mode);
  }

  void add_modes_to(std::vector<Mode> &modes) const {
    const auto [curvatures, shapes] = eigenpairs(hessian_);
    for (Index n = 0; n < curvatures.size() && curvatures[n] < soft_curvature; ++n) {
      modes.push_back({forces_ * shapes.col(n), curvatures[n]});
    }
  }

  // Returns whether the space has more soft or unstable modes than at the last call.
  bool has_new_modes() {
    const Index count = (eigenpairs(hessian_).values.array() < soft_curvature).count();
    return count > std::exchange(counted_, count);
  }

 private:
  VectorXd along_steps(const VectorXd &force) const {
    VectorXd shares = steps_.transpose() * force;
    ranks_.sum_each(shares);
    return shares;
  }

  const Communicator &ranks_;
  MatrixXd forces_, steps_, responses_;  // The columns are H v, v and K v.
  MatrixXd hessian_;
  Index counted_ = 0;
};

class ModeFinder {
 public:
  ModeFinder(Landscape &landscape, const VectorXd &position, const ModeSearch &search)
      : landscape_(landscape),
        position_(position),
        search_(search),
        force_(landscape.evaluate(position).force),
        parts_(search.split(force_).size(), Subspace(force_.size(), landscape.ranks())) {}

  // In each round, a single product with the Hessian extends the spaces of all parts.
  Spectrum run() {
    std::vector<Problem> problems;
    for (std::size_t part = 0; part < parts_.size(); ++part) {
      if (right_side(0).sizes[static_cast<Index>(part)] > empty_share * right_side(0).sizes.norm())
        problems.push_back({part, 0, 0.0, 0.0, {}});
    }
    for (int count = 0; count < most_mode_steps; ++count) {
      const VectorXd step = step_from_residuals(problems);
      for (auto problem = problems.begin(); problem != problems.end();) {
        problem = is_finished(*problem) ? problems.erase(problem) : problem + 1;
      }
      if (problems.empty()) break;
      if (!landscape_.begin_step()) throw Interruption();
      extend(problems, step);
    }
    Spectrum spectrum;
    for (const Subspace &part : parts_) part.add_modes_to(spectrum.modes);
    std::sort(spectrum.modes.begin(), spectrum.modes.end(),
              [](const Mode &a, const Mode &b) { return a.curvature < b.curvature; });
    return spectrum;
  }

 private:
  // A right side b, split into its parts. The size of a force f is sqrt(f . G f), here and below.
  struct RightSide {
    std::vector<VectorXd> parts;
    VectorXd sizes;
  };
  // The solve of K x = b that is under way in one part.
  struct Problem {
    std::size_t part;
    int right_side;  // This is the number of b.
    // `length` is the two-norm of the residual, and `size` is the size of `direction`.
    double length, size;
    // The residual divided by its length. It is zero if the residual is round-off.
    VectorXd direction;
  };

  const RightSide &right_side(int number) {
    while (static_cast<int>(right_sides_.size()) <= number) {
      const VectorXd whole = search_.trial_force(static_cast<int>(right_sides_.size()));
      const VectorXd step = landscape_.precondition(whole);
      RightSide &next =
          right_sides_.emplace_back(RightSide{search_.split(whole), VectorXd(parts_.size())});
      for (Index p = 0; p < next.sizes.size(); ++p) {
        next.sizes[p] = std::sqrt(std::max(landscape_.work(next.parts[p], step), 0.0));
      }
    }
    return right_sides_[number];
  }

  // Updates each problem's residual, and returns G times the sum of their directions. All parts
  // have the same weight in that sum.
  VectorXd step_from_residuals(std::vector<Problem> &problems) {
    VectorXd sum = VectorXd::Zero(force_.size());
    for (Problem &problem : problems) {
      const VectorXd &whole = right_side(problem.right_side).parts[problem.part];
      problem.direction = parts_[problem.part].residual(whole);
      problem.length = landscape_.norm(problem.direction);
      const bool is_left = problem.length > least_residual * landscape_.norm(whole);
      sum += problem.direction *= is_left ? 1.0 / problem.length : 0.0;
    }
    VectorXd step = landscape_.precondition(sum);
    for (Problem &problem : problems) {
      problem.size = std::sqrt(std::max(landscape_.work(problem.direction, step), 0.0));
    }
    return step;
  }

  // Returns whether a part can hold no further mode. A problem that has found a new mode goes on
  // with the next right side.
  bool is_finished(Problem &problem) {
    const double left = problem.length * problem.size /
                        right_side(problem.right_side).sizes[static_cast<Index>(problem.part)];
    if (left > overlooked_by_two) return false;
    if (!parts_[problem.part].has_new_modes())
      return problem.right_side > 0 || left < overlooked_by_one;
    ++problem.right_side;
    return false;
  }

  void extend(const std::vector<Problem> &problems, const VectorXd &step) {
    const auto adds = [](const Problem &problem) { return problem.size > 0.0; };
    if (std::none_of(problems.begin(), problems.end(), adds)) return;
    const std::vector<VectorXd> steps = search_.split(step.head(force_.size()));
    const std::vector<VectorXd> responses =
        search_.split(landscape_.hessian_times(step, position_, force_));
    for (const Problem &problem : problems) {
      const std::size_t p = problem.part;
      if (!adds(problem)) continue;
      parts_[p].add(problem.direction / problem.size, steps[p] / problem.size,
                    responses[p] / problem.size);
    }
  }

  Landscape &landscape_;
  const VectorXd &position_;
  const ModeSearch &search_;
  VectorXd force_;
  std::vector<Subspace> parts_;
  std::deque<RightSide> right_sides_;
};

}  // namespace

int Spectrum::unstable() const {
  const auto is_unstable = [](const Mode &mode) { return mode.curvature < unstable_curvature; };
  return static_cast<int>(std::count_if(modes.begin(), modes.end(), is_unstable));
}

double Spectrum::flattest() const {
  double least = soft_curvature;
  for (const Mode &mode : modes) least = std::min(least, std::abs(mode.curvature));
  return least;
}

VectorXd force_along_modes(Landscape &landscape, const std::vector<Mode> &modes,
                           const VectorXd &trial) {
  const VectorXd step = landscape.precondition(trial);
  VectorXd force = VectorXd::Zero(trial.size());
  for (const Mode &mode : modes) force += landscape.work(mode.force, step) * mode.force;
  return force;
}

Spectrum follow_modes(Landscape &landscape, const VectorXd &position,
                      const std::vector<VectorXd> &forces) {
  const VectorXd here = landscape.evaluate(position).force;
  Subspace space(here.size(), landscape.ranks());
  for (const VectorXd &force : forces) space.extend(landscape, position, here, force);
  const Index count = space.dimensions();
  for (int correction = 0; correction < corrections_of_mode; ++correction) {
    for (Index mode = 0; mode < count; ++mode) {
      if (space.curvature(mode) < surely_unstable) continue;
      space.extend(landscape, position, here, space.response_to(mode));
    }
  }
  Spectrum spectrum;
  space.add_modes_to(spectrum.modes);
  return spectrum;
}

Spectrum find_modes(Landscape &landscape, const VectorXd &position, const ModeSearch &search) {
  return ModeFinder(landscape, position, search).run();
}

}  // namespace multipole_bc
