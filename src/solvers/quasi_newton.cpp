#include "solvers/quasi_newton.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "support/packs.h"

namespace multipole_bc {
namespace {

// The thresholds of this file were chosen by trial, unless their comments give another source.

// The search has stalled after this many idle steps. A step is idle unless it brings the squared
// force below `progress_share` of its value at the last progress, or the energy has fallen by more
// than its noise since then. A soft mode can cause dozens of idle steps.
constexpr int most_idle_steps = 50;
constexpr double progress_share = 0.5;
// A step shorter than `tiny_move` times the longest allowed move follows round-off and not a soft
// mode, so it counts as this many idle steps.
constexpr int tiny_step_weight = 10;
constexpr double tiny_move = 1e-10;

// The smallest cosine between a direction and the force. Below it, the remaining force lacks the
// symmetry of the steps, and the direction consists of round-off.
constexpr double least_cosine = 1e-4;
// A line counts as a parabola if the trial's drop in energy and the integral of its slopes differ
// by less than this fraction of the drop to the parabola's minimum.
constexpr double parabola_slack = 0.2;
// The forces are interpolated to the minimum only if it lies between these multiples of the trial's
// length. Farther off, the trial says too little about the minimum.
constexpr double least_interpolation = 0.1;
constexpr double most_interpolation = 2.0;
// A trial within this fraction of its length from the minimum is taken as it is.
constexpr double least_correction = 0.03;

// The line search takes at most this many trials.
constexpr int most_line_trials = 12;
// Over less than this fraction of the longest allowed move, the drop in energy is integrated from
// the forces. The energy of a tabulated potential may not match its forces over so short a move.
constexpr double short_move_share = 0.05;
// These are the usual constants of Wolfe's conditions for a quasi-Newton method. A trial must gain
// the first fraction of what the starting slope promises, and should leave at most the second
// fraction of that slope.
constexpr double armijo_share = 1e-4;
constexpr double wolfe_slope_share = 0.9;
// A trial that gains too little shrinks to its estimated minimum, but within the first two of these
// factors. If it has not passed a minimum, it shrinks by the third.
constexpr double least_backtrack = 0.1, most_backtrack = 0.6, blind_backtrack = 0.3;
// A trial that is too short grows by at most this factor.
constexpr double most_extension = 30.0;

// A long search has many soft modes, so it remembers one more secant after each run of this many
// steps.
constexpr std::size_t steps_that_earn_memory = 150;

// Returns how many secants are kept. They get what the atoms leave of a gigabyte, on all ranks
// together. With a single secant the method is conjugate gradients, which need up to twice the
// steps.
std::size_t remembered_steps(double numbers_in_secant) {
  constexpr double budget = 1e9;  // The unit is bytes.
  constexpr double most_secants = 100.0;
  // Everything else in a solve takes about as much memory as this many secants.
  constexpr double secants_for_the_rest = 14.0;
  const double fitting = budget / (sizeof(double) * numbers_in_secant) - secants_for_the_rest;
  return static_cast<std::size_t>(std::clamp(fitting, 1.0, most_secants));
}

// One run of the minimiser. It works in place on the members of a SearchState.
class Search {
 public:
  Search(Landscape &landscape, SearchState &search_state, const SearchLimits &limits,
         double max_move)
      : landscape_(landscape),
        position_(search_state.position),
        history_(search_state.history),
        has_had_last_update_(search_state.has_had_last_update),
        interpolated_point_(search_state.interpolated_point),
        limits_(limits),
        max_move_(max_move),
        ranks_(landscape.ranks()),
        here_(landscape.evaluate(position_)) {
    memory_ = remembered_steps(ranks_.sum(double(position_.size() + here_.force.size())));
    if (std::optional<Landscape::Point> interpolated_point =
            std::exchange(interpolated_point_, std::nullopt)) {
      here_.force = std::move(interpolated_point->force);
      here_.energy += interpolated_point->energy;
      is_evaluated_here_ = false;
    }
  }

  SearchOutcome run() {
    const LandscapeUpdate &update = limits_.update;
    while (update.apply && !has_had_last_update_) {
      descend_to(std::max(update.below_force, limits_.force_tolerance));
      if (!outcome_.has_converged()) return outcome_;
      const Change change = update.apply(position_);
      if (change == Change::None && outcome_.stop != Stop::Force) return outcome_;
      if (change == Change::None) break;
      here_ = evaluate(position_);
      // A later solve to a tighter tolerance needs an update of its own.
      has_had_last_update_ =
          change == Change::Last && limits_.force_tolerance <= update.below_force;
      if (change == Change::Last) break;
    }
    descend_to(limits_.force_tolerance);
    return outcome_;
  }

 private:
  // The state at the last step that clearly lowered the force or the energy.
  struct Progress {
    double force_squared, drop_since = 0.0;
    int idle_steps = 0;
  };
  // One point of a line search, at `length` times the direction.
  struct Trial {
    double length, slope, energy_drop;
    Landscape::Point point;
    bool is_evaluated = true;  // Otherwise the point is interpolated.
  };

  double dot(const VectorXd &force, const VectorXd &step) const {
    return ranks_.sum(force.dot(step.head(force.size())));
  }

  Landscape::Point evaluate(const VectorXd &position) {
    ++outcome_.evaluations;
    return landscape_.evaluate(position);
  }

  Landscape::Point evaluate_along(const VectorXd &along, double length) {
    ++outcome_.evaluations;
    return landscape_.evaluate_along(position_, along, length);
  }

  // Descends to the tolerance. If the last force was only interpolated, an evaluation must confirm
  // it.
  void descend_to(double force_tolerance) {
    do {
      outcome_.stop = descend(force_tolerance);
      if (std::exchange(is_evaluated_here_, true)) return;
      Landscape::Point interpolated_point = std::exchange(here_, evaluate(position_));
      interpolated_point.energy -= here_.energy;
      if (outcome_.stop == Stop::MaxSteps) interpolated_point_ = std::move(interpolated_point);
    } while (outcome_.stop == Stop::Force);
  }

  Stop descend(double force_tolerance) {
    double force_squared = dot(here_.force, here_.force);
    Progress progress{force_squared};
    while (force_squared > force_tolerance * force_tolerance) {
      if (outcome_.steps >= limits_.steps) return Stop::MaxSteps;
      if (outcome_.evaluations >= limits_.evaluations) return Stop::MaxEvaluations;
      if (!landscape_.begin_step()) return Stop::Interrupted;
      ++outcome_.steps;
      is_evaluated_here_ = false;
      const std::optional<double> drop = step();
      if (!drop) {
        return outcome_.evaluations >= limits_.evaluations ? Stop::MaxEvaluations : Stop::Stalled;
      }
      force_squared = dot(here_.force, here_.force);
      landscape_.end_step(*drop, force_squared);
      if (*drop < limits_.energy_tolerance * std::abs(here_.energy)) return Stop::Energy;
      progress.drop_since += *drop;
      progress.idle_steps += outcome_.last_move < tiny_move * max_move_ ? tiny_step_weight : 1;
      if (force_squared < progress_share * progress.force_squared ||
          progress.drop_since > here_.energy_noise) {
        progress = {force_squared};
      }
      if (progress.idle_steps >= most_idle_steps) return Stop::Stalled;
    }
    return Stop::Force;
  }

  // Returns product(secant) for each secant, summed over all ranks in one reduction.
  template <class Product>
  VectorXd products(Product product) const {
    VectorXd values(history_.size());
    for (Index n = 0; n < values.size(); ++n) values[n] = product(history_[n]);
    ranks_.sum_each(values);
    return values;
  }

  VectorXd steps_along(const VectorXd &force) const {
    return products([&](const Secant &old) { return force.dot(old.step.head(force.size())); });
  }

  // This is the two-loop recursion of L-BFGS. Its inner products are taken beforehand, so that the
  // number of reductions does not grow with the history.
  VectorXd direction() {
    const auto count = static_cast<Index>(history_.size());
    auto force = on_huge_pages<VectorXd>(here_.force.size());
    force = here_.force;
    VectorXd shares = steps_along(force);
    for (Index n = count; n-- > 0;) {
      shares[n] /= history_[n].curvature;
      shares.head(n) -= shares[n] * history_[n].overlaps.tail(n);
      force -= shares[n] * history_[n].force_drop;
    }
    const Index size = force.size();
    VectorXd step = landscape_.precondition(std::move(force));
    const VectorXd drops =
        products([&](const Secant &old) { return old.force_drop.dot(step.head(size)); });
    for (Index n = 0; n < count; ++n) {
      const Secant &secant = history_[n];
      shares[n] -= (drops[n] + shares.head(n).dot(secant.overlaps.tail(n))) / secant.curvature;
      step += shares[n] * secant.step;
    }
    return step;
  }

  // Takes one step and returns the drop in energy. It returns nothing if even the plain
  // preconditioned force leads nowhere.
  std::optional<double> step() {
    VectorXd along = direction();
    const bool has_used_history = !history_.empty();
    if (history_.size() >= memory_ + outcome_.steps / steps_that_earn_memory) history_.pop_front();
    std::optional<Trial> trial = search_line(along);
    if (!trial && has_used_history && outcome_.evaluations < limits_.evaluations) {
      history_.clear();
      along = direction();
      trial = search_line(along);
    }
    if (!trial) return std::nullopt;
    along *= trial->length;
    position_ += along;
    is_evaluated_here_ = trial->is_evaluated;
    outcome_.last_step_length = trial->length;
    here_.force -= trial->point.force;
    Secant secant{std::move(along), std::move(here_.force), 0.0, {}};
    secant.overlaps = steps_along(secant.force_drop);
    secant.curvature = dot(secant.force_drop, secant.step);
    here_ = std::move(trial->point);
    outcome_.last_move = largest_move(secant.step);
    if (secant.curvature > 0.0) history_.push_back(std::move(secant));
    return trial->energy_drop;
  }

  double largest_move(const VectorXd &step) const {
    const Index size = here_.force.size();
    return ranks_.max(size > 0 ? step.head(size).cwiseAbs().maxCoeff() : 0.0);
  }

  bool is_worth_interpolating(const Trial &trial, double length) const {
    const double share = length / trial.length;
    return share > least_interpolation && share < most_interpolation &&
           std::abs(share - 1.0) > least_correction &&
           std::sqrt(dot(trial.point.force, trial.point.force)) > limits_.force_tolerance;
  }

  // Moves a trial to the minimum of its parabola, where the forces follow by linear interpolation.
  // Steps that end at such minima are conjugate, so each soft mode of the core costs about one
  // step.
  Trial interpolated(Trial trial, double length, double slope) const {
    const double drop = 0.5 * length * slope;
    trial.point.force = here_.force + length / trial.length * (trial.point.force - here_.force);
    trial.point.energy = here_.energy - drop;
    return {length, 0.0, drop, std::move(trial.point), false};
  }

  // Finds an acceptable length for a step, if there is one. A slope here is force . along, so it is
  // positive while the energy falls.
  std::optional<Trial> search_line(const VectorXd &along) {
    const double slope = dot(here_.force, along);
    const double lengths =
        ranks_.sum(along.head(here_.force.size()).squaredNorm()) * dot(here_.force, here_.force);
    if (!(slope > least_cosine * std::sqrt(lengths))) return std::nullopt;
    double longest = max_move_ / largest_move(along);
    const double short_length = short_move_share * longest;
    double length = std::min(1.0, longest);
    for (int tries = 1; tries <= most_line_trials && outcome_.evaluations < limits_.evaluations;
         ++tries) {
      Trial trial{length, 0.0, 0.0, evaluate_along(along, length)};
      trial.slope = dot(trial.point.force, along);
      const double measured = here_.energy - trial.point.energy;
      const double integrated = 0.5 * length * (slope + trial.slope);
      const bool is_visible =
          std::abs(measured) > trial.point.energy_noise && length > short_length;
      trial.energy_drop = is_visible ? measured : integrated;
      const double to_zero_slope = length * slope / (slope - trial.slope);
      const bool is_parabola =
          std::abs(trial.energy_drop - integrated) < parabola_slack * 0.5 * to_zero_slope * slope;
      if (is_parabola && to_zero_slope <= longest && is_worth_interpolating(trial, to_zero_slope)) {
        return interpolated(std::move(trial), to_zero_slope, slope);
      }
      if (!(trial.energy_drop > armijo_share * length * slope)) {
        length = trial.slope < 0.0
                     ? std::clamp(to_zero_slope, least_backtrack * length, most_backtrack * length)
                     : blind_backtrack * length;
        longest = length;
      } else if (trial.slope > wolfe_slope_share * slope && length < longest &&
                 tries < most_line_trials && outcome_.evaluations < limits_.evaluations) {
        // The line is flat or curves downwards, as beside a saddle, so the next trial goes much
        // farther.
        length = std::min(
            {longest, most_extension * length, trial.slope < slope ? to_zero_slope : longest});
      } else {
        return trial;
      }
    }
    return std::nullopt;
  }

  Landscape &landscape_;
  VectorXd &position_;
  std::deque<Secant> &history_;
  bool &has_had_last_update_;
  std::optional<Landscape::Point> &interpolated_point_;
  SearchLimits limits_;
  double max_move_;
  const Communicator &ranks_;
  Landscape::Point here_;
  bool is_evaluated_here_ = true;
  std::size_t memory_ = 0;
  SearchOutcome outcome_;
};

}  // namespace

SearchOutcome minimize_quasi_newton(Landscape &landscape, SearchState &search_state,
                                    const SearchLimits &limits, double max_move) {
  return Search(landscape, search_state, limits, max_move).run();
}

}  // namespace multipole_bc
