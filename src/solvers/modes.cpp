#include "solvers/modes.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>

// K x = b is solved in a growing Krylov space, for a b with no pattern. An unstable mode outside
// that space keeps its share of b in the residual, so a small residual shows that none is left. One
// b cannot tell equal curvatures apart, so new ones follow until no more modes turn up.
namespace multipole_bc {
namespace {

// Of b, which has about a tenth of itself in a mode of a core. By chance it has less than the first
// share in 2% of cases, so that is enough only for two of them. It has less than the second in
// 0.04%.
constexpr double overlooked_by_two = 3e-3;
constexpr double overlooked_by_one = 5e-5;
// Ten times what a soft interstitial without symmetry needs.
constexpr int most_mode_steps = 500;
// The change of a mode lies where the crystal is nearly perfect, so it is found at once.
constexpr int corrections_of_mode = 3;
// A correction can only lower a curvature, so one that is below this needs none.
constexpr double surely_unstable = -0.1 * soft_curvature;
constexpr double empty_share = 1e-8;  // of b, in a part that has no dimensions

// The Krylov space within one of the parts.
class Subspace {
 public:
  Subspace(Index size, const Communicator &ranks)
      : ranks_(ranks), forces_(size, 0), steps_(size, 0), responses_(size, 0) {}

  // Of the best solution so far.
  VectorXd residual(const VectorXd &load) const {
    if (steps_.cols() == 0) return load;
    VectorXd left = load - responses_ * hessian_.partialPivLu().solve(along_steps(load));
    return left - forces_ * along_steps(left);
  }

  // With force.step = 1.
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

  // The same for any force, with one evaluation.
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

  // Whether there are more of them than at the last call.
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
  MatrixXd forces_, steps_, responses_;  // H v, v and K v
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

  // One evaluation serves all the parts.
  Spectrum run() {
    std::vector<Problem> problems;
    for (std::size_t part = 0; part < parts_.size(); ++part) {
      if (load(0).sizes[static_cast<Index>(part)] > empty_share * load(0).sizes.norm())
        problems.push_back({part, 0, 0.0, 0.0, {}});
    }
    for (int count = 0; count < most_mode_steps; ++count) {
      const VectorXd step = step_from_residuals(problems);
      for (auto problem = problems.begin(); problem != problems.end();) {
        problem = concludes(*problem) ? problems.erase(problem) : problem + 1;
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
  struct Load {
    std::vector<VectorXd> parts;
    VectorXd sizes;  // under the preconditioner, as are all sizes
  };
  struct Problem {
    std::size_t part;
    int load;
    double length, size;  // of the residual, and then of that divided by its length
    VectorXd direction;   // the latter; zero if there is nothing to add
  };

  const Load &load(int number) {
    while (static_cast<int>(loads_.size()) <= number) {
      const VectorXd whole = search_.trial_force(static_cast<int>(loads_.size()));
      const VectorXd step = landscape_.precondition(whole);
      Load &next = loads_.emplace_back(Load{search_.split(whole), VectorXd(parts_.size())});
      for (Index p = 0; p < next.sizes.size(); ++p) {
        next.sizes[p] = std::sqrt(std::max(landscape_.work(next.parts[p], step), 0.0));
      }
    }
    return loads_[number];
  }

  // All parts weigh alike in it.
  VectorXd step_from_residuals(std::vector<Problem> &problems) {
    VectorXd sum = VectorXd::Zero(force_.size());
    for (Problem &problem : problems) {
      const VectorXd &whole = load(problem.load).parts[problem.part];
      problem.direction = parts_[problem.part].residual(whole);
      problem.length = landscape_.norm(problem.direction);
      const bool is_left = problem.length > empty_share * landscape_.norm(whole);
      sum += problem.direction *= is_left ? 1.0 / problem.length : 0.0;
    }
    VectorXd step = landscape_.precondition(sum);
    for (Problem &problem : problems) {
      problem.size = std::sqrt(std::max(landscape_.work(problem.direction, step), 0.0));
    }
    return step;
  }

  // A problem that has found a mode goes on with the next load.
  bool concludes(Problem &problem) {
    const double left =
        problem.length * problem.size / load(problem.load).sizes[static_cast<Index>(problem.part)];
    if (left > overlooked_by_two) return false;
    if (!parts_[problem.part].has_new_modes()) return problem.load > 0 || left < overlooked_by_one;
    ++problem.load;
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
  std::deque<Load> loads_;
};

}  // namespace

int Spectrum::unstable() const {
  const auto is_unstable = [](const Mode &mode) { return mode.curvature < least_instability; };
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
