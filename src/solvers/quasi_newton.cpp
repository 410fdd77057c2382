#include "solvers/quasi_newton.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "support/packs.h"

namespace multipole_bc {
namespace {

// The search stalls after so many steps that gain neither force nor energy. A soft mode can take
// dozens. Moves at the round-off of the forces cannot be that, and count for more.
constexpr int patience = 50;
constexpr int tiny_step_weight = 10;
constexpr double tiny_move = 1e-10;  // of the largest that is allowed

// Of a step and the force. Below it, what is left of the force lacks the symmetry of the steps, and
// these are made of round-off.
constexpr double least_cosine = 1e-4;
// Of a step's gain: how closely the energy must follow the parabola of its slopes.
constexpr double parabola_slack = 0.2;
// Of a trial's length. Farther off, its forces say too little about the minimum.
constexpr double least_share = 0.1;
constexpr double most_share = 2.0;
constexpr double near_enough = 0.03;

// A search that takes so long has many soft modes, and may remember one more step.
constexpr std::size_t steps_that_earn_memory = 150;

// Old steps get what the atoms leave of a gigabyte, on all ranks together. A single one makes this
// conjugate gradients, which need up to twice the steps.
std::size_t remembered_steps(double numbers_in_secant) {
  constexpr double budget = 1e9;
  constexpr double secants_in_rest = 14.0;  // the memory of everything else
  const double fitting = budget / (sizeof(double) * numbers_in_secant) - secants_in_rest;
  return static_cast<std::size_t>(std::clamp(fitting, 1.0, 100.0));
}

class Search {
 public:
  Search(Landscape &landscape, SearchState &search_state, const SearchLimits &limits,
         double max_move)
      : landscape_(landscape),
        position_(search_state.position),
        history_(search_state.history),
        has_had_last_update_(search_state.has_had_last_update),
        guess_(search_state.guess),
        limits_(limits),
        max_move_(max_move),
        ranks_(landscape.ranks()),
        here_(landscape.evaluate(position_)) {
    memory_ = remembered_steps(ranks_.sum(double(position_.size() + here_.force.size())));
    if (std::optional<Landscape::Point> guess = std::exchange(guess_, std::nullopt)) {
      here_.force = std::move(guess->force);
      here_.energy += guess->energy;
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
      // A later, tighter solve needs one of its own.
      has_had_last_update_ =
          change == Change::Last && limits_.force_tolerance <= update.below_force;
      if (change == Change::Last) break;
    }
    descend_to(limits_.force_tolerance);
    return outcome_;
  }

 private:
  struct Milestone {  // the last step with a clear gain in force or energy
    double force_squared, drop_since = 0.0;
    int idleness = 0;
  };
  struct Trial {
    double length, slope, energy_drop;
    Landscape::Point point;
    bool is_evaluated = true;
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

  // A force that was only interpolated must be confirmed.
  void descend_to(double force_tolerance) {
    do {
      outcome_.stop = descend(force_tolerance);
      if (std::exchange(is_evaluated_here_, true)) return;
      Landscape::Point guess = std::exchange(here_, evaluate(position_));
      guess.energy -= here_.energy;
      if (outcome_.stop == Stop::MaxSteps) guess_ = std::move(guess);
    } while (outcome_.stop == Stop::Force);
  }

  Stop descend(double force_tolerance) {
    double force_squared = dot(here_.force, here_.force);
    Milestone milestone{force_squared};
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
      milestone.drop_since += *drop;
      milestone.idleness += outcome_.last_move < tiny_move * max_move_ ? tiny_step_weight : 1;
      if (force_squared < 0.5 * milestone.force_squared ||
          milestone.drop_since > here_.energy_noise) {
        milestone = {force_squared};
      }
      if (milestone.idleness >= patience) return Stop::Stalled;
    }
    return Stop::Force;
  }

  // For each secant, summed over all ranks at once.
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

  // The usual two loops, with their inner products taken beforehand.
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

  // Returns the drop in energy, or nothing if even the plain preconditioned force leads nowhere.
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
    return share > least_share && share < most_share && std::abs(share - 1.0) > near_enough &&
           std::sqrt(dot(trial.point.force, trial.point.force)) > limits_.force_tolerance;
  }

  // At the minimum of a parabola the forces are known without an evaluation. Steps that end there
  // are conjugate, so that each mode of the core takes about one.
  Trial interpolated(Trial trial, double length, double slope) const {
    const double drop = 0.5 * length * slope;
    trial.point.force = here_.force + length / trial.length * (trial.point.force - here_.force);
    trial.point.energy = here_.energy - drop;
    return {length, 0.0, drop, std::move(trial.point), false};
  }

  // Slopes are downhill forces along the line, so positive at the start.
  std::optional<Trial> search_line(const VectorXd &along) {
    const double slope = dot(here_.force, along);
    const double lengths =
        ranks_.sum(along.head(here_.force.size()).squaredNorm()) * dot(here_.force, here_.force);
    if (!(slope > least_cosine * std::sqrt(lengths))) return std::nullopt;
    double longest = max_move_ / largest_move(along);
    const double short_length = 0.05 * longest;
    double length = std::min(1.0, longest);
    for (int tries = 1; tries <= 12 && outcome_.evaluations < limits_.evaluations; ++tries) {
      Trial trial{length, 0.0, 0.0, evaluate_along(along, length)};
      trial.slope = dot(trial.point.force, along);
      const double measured = here_.energy - trial.point.energy;
      const double integrated = 0.5 * length * (slope + trial.slope);
      // Over a short move the forces are the better witness: a table's energy may not match them.
      const bool is_visible =
          std::abs(measured) > trial.point.energy_noise && length > short_length;
      trial.energy_drop = is_visible ? measured : integrated;
      const double to_zero_slope = length * slope / (slope - trial.slope);
      const bool is_parabola =
          std::abs(trial.energy_drop - integrated) < parabola_slack * 0.5 * to_zero_slope * slope;
      if (is_parabola && to_zero_slope <= longest && is_worth_interpolating(trial, to_zero_slope)) {
        return interpolated(std::move(trial), to_zero_slope, slope);
      }
      if (!(trial.energy_drop > 1e-4 * length * slope)) {
        length = trial.slope < 0.0 ? std::clamp(to_zero_slope, 0.1 * length, 0.6 * length)
                                   : 0.3 * length;
        longest = length;
      } else if (trial.slope > 0.9 * slope && length < longest && tries < 12 &&
                 outcome_.evaluations < limits_.evaluations) {
        // Flat or curved downwards, as on a saddle: go much farther.
        length = std::min({longest, 30.0 * length, trial.slope < slope ? to_zero_slope : longest});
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
  std::optional<Landscape::Point> &guess_;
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
