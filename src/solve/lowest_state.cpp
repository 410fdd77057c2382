#include "solve/lowest_state.h"

#include <limits>

#include "search/rough_minima.h"
#include "solve/problem.h"

namespace multipole_bc {
namespace {

// The numbers in this block were chosen by trial. Energies are in eV, and for a line per period.
// A round of trials follows each new lowest state, up to this many rounds.
constexpr int most_rounds = 6;
// A round solves up to this many of its new minima, if they are within this energy of the lowest.
constexpr int most_solves_of_round = 5;
constexpr double listed_window = 1.5;
// A rough minimum lies below a solved state if its energy without the relief is lower by this much.
constexpr double clearly_lower = 0.02;
// The minima are first solved to this multiple of the default tolerance.
constexpr double looseness = 30.0;
// Two solved cores are the same if no atom is off by more bond lengths, and their energies agree
// within this many times their errors.
constexpr double same_solved_core = 0.04;
constexpr double same_within_errors = 3.0;

struct KnownState {
  KnownState(SolvedDefect its_solved, int times)
      : solved(std::move(its_solved)),
        core(std::make_shared<const CoreAtoms>(solved.crystal)),
        shape(std::make_shared<const CoreShape>(*core, core->cluster().positions)),
        times_found(times),
        is_explored(solved.model().defect().size() == 0) {}

  // These two are per period for a line, as the energy of a trial is.
  double energy() const { return solved.result().formation_energy * length(); }
  // This is the error of a comparison. A rough potential or an uncertain lattice shifts the
  // energies of all states much alike.
  double error() const {
    const ErrorParts &parts = solved.result().error;
    return (parts.from_radius() + parts.minimization) * length() +
           solved.host.host().noticeable_energy();
  }
  double length() const { return solved.model().crystal().length(); }

  SolvedDefect solved;
  std::shared_ptr<const CoreAtoms> core;
  std::shared_ptr<const CoreShape> shape;
  int times_found;
  bool is_start = false;
  bool is_loose = false;  // Whether it has yet to be solved to the user's tolerance.
  bool is_explored;       // Whether a round has begun at it. The perfect crystal needs none.
};

class StateFinder {
 public:
  StateFinder(const SolvedDefect &start, const Resources &resources)
      : start_(start), resources_(resources), electron_volt_(start.settings.units.electron_volt) {
    states_.emplace_back(start, 1).is_start = true;
  }

  SolvedDefect run() {
    try {
      if (start_.is_interrupted() || start_.stability.is_interrupted) throw Interruption();
      for (int round = 0; round < most_rounds && !states_.front().is_explored; ++round) {
        explore(round);
        choose_lowest();
      }
      search_.is_unfinished = !states_.front().is_explored || 2 * search_.trials < trials_begun_ ||
                              is_below(lowest_unsolved_, states_.front().energy());
    } catch (const Interruption &) {
      search_.is_interrupted = true;
      sort_states();
    }
    return result();
  }

 private:
  void explore(int round) {
    states_.front().is_explored = true;
    const KnownState origin = states_.front();
    const int trials = start_.settings.trials.value_or(Settings::default_trials);
    const Result &result = origin.solved.result();
    resources_.monitor.note(Diagnostic(
        Code::searching_states, {{"trials", Value::count(trials)},
                                 {"energy", Value::result_energy(result.formation_energy)},
                                 {"error", Value::result_energy(result.error.total())},
                                 {"free_atoms", Value::count(double(origin.core->free_count()))}}));
    Random random(start_.settings.seed, round);
    const RoughMinima rough = find_rough_minima(*origin.core, trials, random, resources_);
    trials_begun_ += trials;
    search_.trials += rough.trials;
    int solves = 0;
    for (const RoughMinimum &minimum : rough.minima) {
      const double energy = origin.energy() + minimum.energy, bound = energy + minimum.relief;
      if (KnownState *known = state_like(*minimum.shape, bound)) {
        known->times_found += minimum.times_found;
        continue;
      }
      const bool is_wanted = solves < most_solves_of_round &&
                             energy < lowest_energy() + listed_window * electron_volt_;
      if (!is_wanted && !is_below(bound, lowest_energy())) continue;
      ++solves;
      if (!add_solved(*origin.core, minimum)) lowest_unsolved_ = std::min(lowest_unsolved_, bound);
    }
  }

  bool add_solved(const CoreAtoms &core, const RoughMinimum &minimum) {
    resources_.monitor.note(
        Diagnostic(Code::solving_trial, {{"times_found", Value::count(minimum.times_found)}}));
    std::optional<SolvedDefect> solved =
        minimum_from(core.seed_of(minimum.shape->positions()), loose_tolerance());
    if (!solved) return false;
    KnownState state(std::move(*solved), minimum.times_found);
    state.is_loose = state.solved.tolerance && !state.solved.meets_tolerance();
    add(std::move(state));
    return true;
  }

  bool is_below(double rough_energy, double energy) const {
    return rough_energy < energy - clearly_lower * electron_volt_;
  }

  KnownState *state_like(const CoreShape &shape, double energy) {
    for (KnownState &state : states_) {
      if (!is_below(energy, state.energy()) && shape.resembles(*state.shape, same_rough_core))
        return &state;
    }
    return nullptr;
  }

  double lowest_energy() const {
    double lowest = states_.front().energy();
    for (const KnownState &state : states_) lowest = std::min(lowest, state.energy());
    return lowest;
  }

  std::optional<double> loose_tolerance() const {
    Settings by_default = start_.settings;
    by_default.tolerance.reset();
    const std::optional<double> usual = by_default.tolerance_at(start_.result().formation_energy);
    if (!usual) return std::nullopt;
    return std::max(looseness * *usual, start_.tolerance.value_or(0.0));
  }

  // Returns nothing if the seed cannot be solved, or leads to no minimum.
  std::optional<SolvedDefect> minimum_from(Seed seed,
                                           const std::optional<double> &tolerance) const {
    Problem problem = problem_after(start_);
    problem.seed = std::move(seed);
    problem.tolerance = tolerance;
    problem.stability = StabilityMode::Escape;
    try {
      SolvedDefect solved = solve_without_diagnostics(std::move(problem), resources_);
      if (solved.is_interrupted() || solved.stability.is_interrupted) throw Interruption();
      if (solved.stability.unstable_modes == 0) return solved;
    } catch (const Failure &failure) {
      if (failure.diagnostic().code == Code::green_function_interrupted) throw Interruption();
    }
    return std::nullopt;
  }

  void add(KnownState state) {
    for (KnownState &known : states_) {
      const double difference = std::abs(state.energy() - known.energy());
      const double roughness = state.solved.result().error.roughness * state.length();
      if (difference <= same_within_errors * (state.error() + known.error() + roughness) &&
          state.shape->resembles(*known.shape, same_solved_core)) {
        known.times_found += state.times_found;
        return;
      }
    }
    states_.push_back(std::move(state));
  }

  // The start stays first unless it is a saddle, or another state is lower beyond their errors.
  void sort_states() {
    std::stable_sort(states_.begin(), states_.end(), [](const KnownState &a, const KnownState &b) {
      return a.energy() < b.energy();
    });
    const auto start = std::find_if(states_.begin(), states_.end(),
                                    [](const KnownState &state) { return state.is_start; });
    if (start == states_.end()) return;
    const KnownState &lowest = states_.front();
    if (start_.stability.unstable_modes > 0 && states_.size() > 1 && start != states_.begin()) {
      states_.erase(start);
    } else if (start->energy() - start->error() <= lowest.energy() + lowest.error()) {
      std::rotate(states_.begin(), start, start + 1);
    }
  }

  // Solves each state to the user's tolerance that may be the lowest within its errors.
  void choose_lowest() {
    while (true) {
      sort_states();
      const double bound = states_.front().energy() + states_.front().error();
      const auto rival = std::find_if(states_.begin(), states_.end(), [&](const KnownState &one) {
        return one.is_loose && one.energy() - one.error() <= bound;
      });
      if (rival == states_.end()) return;
      rival->is_loose = false;
      std::optional<SolvedDefect> closer =
          minimum_from(seed_from(*rival->solved.crystal, *start_.host.kind), std::nullopt);
      if (!closer) continue;
      KnownState state(std::move(*closer), rival->times_found);
      states_.erase(rival);
      add(std::move(state));
    }
  }

  SolvedDefect result() {
    for (const KnownState &state : states_) {
      search_.states.push_back(
          {state.solved.crystal, state.shape->point_group(), state.times_found, state.is_start});
    }
    SolvedDefect lowest = states_.front().solved;
    if (search_.has_left_start()) {
      search_.fall = start_.result().formation_energy - lowest.result().formation_energy;
      // The first escape was that of the user's atoms, and a trial's core is meant to change.
      lowest.stability.modes_left_behind = start_.stability.modes_left_behind;
      lowest.stability.fall = start_.stability.fall;
      Growth &growth = lowest.growth.value();
      growth.core_shift = 0.0;
      growth.has_lost_symmetry = false;
    }
    lowest.search = std::move(search_);
    return lowest;
  }

  const SolvedDefect &start_;
  const Resources &resources_;
  double electron_volt_;
  std::vector<KnownState> states_;  // The lowest is first after each round.
  StateSearch search_;
  int trials_begun_ = 0;
  double lowest_unsolved_ = std::numeric_limits<double>::infinity();
};

}  // namespace

SolvedDefect lowest_state_from(const SolvedDefect &start, const Resources &resources) {
  const Timers::Scope timing(resources.timers, Phase::Search);
  return StateFinder(start, resources).run();
}

}  // namespace multipole_bc
