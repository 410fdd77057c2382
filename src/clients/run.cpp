#include "clients/run.h"

#include <cmath>
#include <utility>

#include "diagnostics/failure.h"

namespace multipole_bc {
namespace {

// The engine's total energy is a sum over all atoms, and has about this relative round-off.
constexpr double total_energy_noise = 1e-11;

// Gives a variable another value for as long as it lives.
template <class Variable>
class Override {
 public:
  Override(Variable &variable, Variable value)
      : variable_(variable), outer_(std::exchange(variable, std::move(value))) {}
  ~Override() { variable_ = std::move(outer_); }
  Override(const Override &) = delete;
  Override &operator=(const Override &) = delete;

 private:
  Variable &variable_;
  Variable outer_;
};

}  // namespace

Run::Run(Session &session, Engine &engine, Log &log, const Resources &resources, std::string name,
         bool has_files)
    : session_(session),
      engine_(engine),
      log_(log),
      resources_(resources),
      name_(std::move(name)),
      has_files_(has_files) {}

void Run::with_purpose(Purpose purpose, const std::function<void()> &work) {
  const Override<Purpose> scope(purpose_, purpose);
  work();
}

Report Run::as_one_sequence(const std::function<void()> &work) {
  const Override<std::optional<Report>> scope(sequence_summary_, Report());
  work();
  return sequence_summary_.value();
}

void Run::begin(RunPlan plan) {
  plan.moves_no_atom = purpose_ == Purpose::Property;
  // The summary of the last minimisation would keep its crystal in memory during the next.
  if (sequence_summary_) sequence_summary_.emplace();
  session_.begin_run(plan);
  has_begun_ = true;
  if (!session_.outputs()) atoms_of_outputs_ = 0.0;
  if (plan.is_minimization) resources_.timers.enter(Phase::Forces);
}

void Run::abandon() {
  state_ = {};
  has_begun_ = false;
  resources_.timers.enter(Phase::Idle);
}

void Run::see_forces(const Eigen::Ref<Matrix3Xd> &forces, double free_max_force) {
  state_.present = {};
  state_.present.free_max_force = free_max_force;
  const bool is_first = !std::exchange(state_.has_forces, true);
  MomentIteration *iteration = session_.iteration();
  if (iteration == nullptr) return;
  // At the first forces it is not known yet which minimiser runs.
  if (!is_first) iteration->keep_symmetric(engine_.sample(), forces);
  if (now().is_minimizing) {
    state_.descent.record(engine_.energy(), resources_.ranks.sum(forces.squaredNorm()));
  }
}

void Run::see_other_fix(double free_max_force) {
  state_.present.free_max_force = free_max_force;
  state_.present.has_given_energy = false;
}

void Run::see_solver_end(Stop stop) {
  state_.solver_stop = stop;
  state_.offset.reset();
}

Report Run::end() {
  if (!now().is_running) return {};
  state_.is_ending = true;
  Report report;
  if (now().is_minimizing) {
    catch_up(true);
    report = session_.accept();
  } else {
    try {
      catch_up(false);
    } catch (const Failure &failure) {  // Dynamics may go on where statics has no answer.
      log_.say(failure.diagnostic());
    }
  }
  abandon();
  // The files stay as they are until the property has been found.
  if (purpose_ == Purpose::StartOfProperty && !report.error) report.writes_files = false;
  // An error ends the sequence, so the summary cannot wait for that end.
  if (sequence_summary_ && !report.error && report.findings &&
      !report.findings->outcome.is_perfect_cell) {
    sequence_summary_->findings = report.findings;
    sequence_summary_->shows_summary = true;
    report.shows_summary = false;
  }
  return report;
}

RunState Run::now() const {
  RunState state = engine_.run_state();
  state.is_running = state.is_running && state_.has_forces;
  state.is_on_last_step = state.is_on_last_step || state_.is_ending;
  return state;
}

bool Run::is_boundary_moving() const {
  return session_.iteration() != nullptr && session_.iteration()->is_boundary_moving();
}

// A plane counts as a line here.
bool Run::is_clamped_line() const {
  return session_.iteration() != nullptr && session_.iteration()->model().crystal().line();
}

// A line's result includes the energy that its shell would release if it were free, and so does not
// follow the sample's energy.
bool Run::can_track_energy() const {
  return now().is_running && !is_clamped_line() && !state_.present.is_evaluated && state_.offset &&
         session_.outputs() && state_.is_offset_for_moving_boundary == is_boundary_moving();
}

double Run::tracked_energy() const {
  return is_boundary_moving() ? state_.solver_energy : engine_.energy();
}

// Runs `work`, which brings the session's outputs up to date and may evaluate clusters.
void Run::evaluate(const std::function<void()> &work) {
  const Timers::Scope timing(resources_.timers, Phase::FarField);
  MomentIteration *iteration = session_.iteration();
  if (iteration != nullptr && !state_.solver_stop && !is_boundary_moving()) {
    const double energy = engine_.atoms() * iteration->model().host().energy_per_atom();
    iteration->note_compliance(state_.descent.compliance(total_energy_noise * std::abs(energy)));
  }
  engine_.lend_force_field(work);
  state_.present.is_evaluated = true;
  const std::optional<CurrentOutputs> &outputs = session_.outputs();
  if (outputs) atoms_of_outputs_ = engine_.atoms();
  if (iteration == nullptr) return;
  state_.offset = outputs.value().result.formation_energy - tracked_energy();
  state_.is_offset_for_moving_boundary = is_boundary_moving();
}

// Clamped atoms have a result at any step. Others keep their last result until a run ends.
void Run::catch_up(bool may_solve) {
  const RunState run = now();
  if (!run.is_running) return;
  if (run.is_minimizing && run.is_on_last_step && may_solve) {
    if (state_.present.is_solved) return;
    evaluate([&] {
      engine_.after_minimization([&](RunEnd end) {
        end.runs_whole_sequence = sequence_summary_.has_value();
        end.needs_model = has_files_ || purpose_ == Purpose::StartOfProperty;
        session_.solve(end);
      });
    });
    state_.present.is_solved = true;
  } else if (session_.iteration() != nullptr || (!run.is_minimizing && run.is_on_last_step)) {
    if (!state_.present.is_evaluated) evaluate([&] { session_.refresh(); });
  }
}

const CurrentOutputs &Run::current_outputs(bool may_solve) {
  catch_up(may_solve);
  const std::optional<CurrentOutputs> &outputs = session_.outputs();
  if (!outputs) {
    // Unclamped atoms have no result until their first minimisation ends. Until then their outputs
    // are zero, and reading them is no error.
    static const CurrentOutputs not_known_yet;
    const Settings &settings = session_.settings();
    const bool is_periodic = engine_.sample().box.is_fully_periodic() || settings.burgers;
    if (session_.iteration() == nullptr &&
        (session_.client() != nullptr || settings.clamp == Clamp::No ||
         (settings.clamp == Clamp::Auto && is_periodic))) {
      return not_known_yet;
    }
    throw Failure(Code::no_result_yet, {{"fix", Value::text(name_)}});
  }
  if (atoms_of_outputs_ > 0.0 && atoms_of_outputs_ != engine_.atoms()) {
    log_.say(Diagnostic(Code::outputs_outdated));
    atoms_of_outputs_ = 0.0;
  }
  return *outputs;
}

// A minimiser may ask for this at every evaluation, so it must not evaluate forces itself. The
// minimiser's call is the first after the forces, and must not see the jump to the final result.
double Run::energy_correction() {
  const RunState run = now();
  const bool is_first = !std::exchange(state_.present.has_given_energy, true);
  const bool is_for_minimizer = is_first && run.adds_correction && !state_.solver_stop;
  const bool may_solve = run.is_minimizing && run.is_on_last_step && !is_for_minimizer;
  if (is_for_minimizer && run.is_running && is_clamped_line()) {
    if (!state_.held_correction) state_.held_correction = current_outputs(false).result.correction;
    return *state_.held_correction;
  }
  if (may_solve || !can_track_energy()) return current_outputs(may_solve).result.correction;
  const double perfect_energy = engine_.atoms() * session_.outputs().value().energy_per_atom;
  if (!is_boundary_moving()) return state_.offset.value() + perfect_energy;
  return state_.offset.value() + tracked_energy() - (engine_.energy() - perfect_energy);
}

// The outputs that count what the runs have done. They need no result.
Record Run::counters(const Output &output) {
  const RunState run = now();
  const bool is_midway = run.is_running && !run.is_on_last_step;
  if (output.path == std::string_view("force_evaluations")) {
    if (!is_midway) catch_up(true);
    return {{"force_evaluations", Value::count(engine_.force_evaluations())}};
  }
  expect(output.path == std::string_view("updates"), "the run counts this output");
  if (const MomentIteration *iteration = session_.iteration()) {
    return {{"updates", Value::count(iteration->progress().updates)}};
  }
  catch_up(true);
  return {{"updates", Value::count(session_.outputs() ? session_.outputs()->updates : 0)}};
}

double Run::output(int number) {
  if (number < 1 || number > count_of_outputs()) {
    throw Failure(Code::no_such_output, {{"fix", Value::text(name_)},
                                         {"number", Value::count(number)},
                                         {"count", Value::count(count_of_outputs())}});
  }
  const Output &output = output_with(number);
  if (output.source == Output::Source::Run) return value_of_output(number, counters(output));
  const RunState run = now();
  if (run.is_running && !run.is_on_last_step) {
    // In the course of a run, these answers spare an evaluation.
    const std::string_view path = output.path;
    if (path == "formation_energy" && run.has_energy && can_track_energy()) {
      return state_.offset.value() + tracked_energy();
    }
    if (path == "max_force") return resources_.ranks.max(state_.present.free_max_force);
    if (run.is_minimizing && output.source != Output::Source::Result) return 0.0;
  }
  return value_of_output(number, current_outputs().record());
}

}  // namespace multipole_bc
