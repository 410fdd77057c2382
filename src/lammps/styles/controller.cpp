#include "lammps/styles/controller.h"

#include <utility>

#include "atom.h"
#include "lammps/deck.h"
#include "lammps/host_threads.h"
#include "lammps/messages.h"
#include "lammps/styles/growth_log.h"
#include "modify.h"
#include "timer.h"
#include "update.h"

namespace multipole_bc {
namespace {

constexpr int minimizing = 2;  // as Update::whichflag
// Of LAMMPS's total energy, relative.
constexpr double total_energy_noise = 1e-11;

// In the order xx, yy, zz, xy, xz, yz.
double component(const Matrix3d &tensor, int number) {
  constexpr std::array<std::array<int, 2>, 6> indices = {
      {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}}};
  return tensor(indices.at(number)[0], indices.at(number)[1]);
}

// From output 13 on. Those that are not known are zero.
double output_of_stationary_state(const Standing &standing, int number) {
  const Barrier barrier = standing.barrier.value_or(Barrier{});
  if (number == 13) return standing.unstable_modes.value_or(0);
  if (number == 15) return barrier.height;
  if (number == 16) return barrier.error;
  return number >= 17 && number <= 22 ? component(barrier.dipole, number - 17) : 0.0;
}

// A fix halt with `error continue` ends a minimisation, and not what follows it. It lifts its stop
// only after the run, when the result may have been asked for already.
class LiftedHalt {
 public:
  explicit LiftedHalt(LAMMPS_NS::LAMMPS *lmp) : timer_(*lmp->timer) {
    if (!timer_.is_timeout()) return;
    for (LAMMPS_NS::Fix *halt : lmp->modify->get_fix_by_style("^halt$")) halt->post_run();
    is_lifted_ = !timer_.is_timeout();
  }
  ~LiftedHalt() {
    if (is_lifted_) timer_.force_timeout();
  }
  LiftedHalt(const LiftedHalt &) = delete;
  LiftedHalt &operator=(const LiftedHalt &) = delete;

 private:
  LAMMPS_NS::Timer &timer_;
  bool is_lifted_ = false;
};

}  // namespace

Controller::Controller(LAMMPS_NS::LAMMPS *lmp, LAMMPS_NS::Fix &fix, const FixArguments &arguments)
    : lmp_(lmp),
      fix_(fix),
      ranks_(lmp->world),
      atoms_(lmp),
      pair_(lmp, ranks_),
      stand_in_check_(lmp, pair_, ranks_),
      guard_(lmp, [this] { after_other_fix(); }),
      calculation_(arguments.settings, ranks_, pair_, timers_),
      reporter_(lmp, calculation_, ranks_, timers_, arguments) {}

void Controller::begin_run() {
  abandon_run();
  share_threads_of(lmp_);
  is_prepared_ = false;
  if (is_minimizing()) reporter_.check_files();
  reporter_.hold_files(purpose_ == Purpose::StartOfHop);
  guard_.follow_each_fix();
  pair_.begin_run();
  stand_in_check_.prepare([this] { return sample(); });
  reporter_.begin(calculation_.begin(sample(), {is_minimizing(), box_changing_fix_of(lmp_),
                                                declared_cell_of(lmp_), purpose_ == Purpose::Hop}));
  is_prepared_ = true;
  fix_.next_reneighbor = -1;
  if (!calculation_.standing()) evaluated_atoms_ = 0;
  if (is_minimizing()) timers_.enter(Phase::Forces);
}

void Controller::abandon_run() {
  run_ = {};
  timers_.enter(Phase::Idle);
}

void Controller::clear_clamped_forces() {
  const Sample own = sample();
  const bool clamps = calculation_.shell() != nullptr;
  auto forces = owned_forces(lmp_);
  double &largest = run_.present.free_max_force = 0.0;
  for (Index n = 0; n < own.atoms.count; ++n) {
    const bool is_clamped = own.records[n].is_clamped;
    if (!is_clamped) largest = std::max(largest, largest_entry(forces.col(n)));
    if (is_clamped || (clamps && (lmp_->atom->mask[n] & fix_.groupbit) == 0)) {
      forces.col(n).setZero();
    }
  }
}

void Controller::after_pair_forces() {
  if (!is_prepared_) return;
  run_.present = {};
  ClampedShell *shell = calculation_.shell();
  collect_forces(lmp_);
  clear_clamped_forces();
  const Sample own = sample();
  // Which solver runs is not known at its first forces.
  if (shell != nullptr && run_.has_forces) shell->keep_symmetric(own, owned_forces(lmp_));
  const PeriodicCell *cell = calculation_.cell();
  atoms_.refresh_columns(calculation_.settings().reports_corrector,
                         cell != nullptr ? cell->progress().recognised.deformation_to(own.box)
                                         : Eigen::Affine3d::Identity());
  ++run_evaluations_;
  run_atoms_evaluated_ += static_cast<double>(lmp_->atom->natoms);
  ++run_.force_evaluations;
  run_.has_forces = true;
  if (shell != nullptr && is_minimizing()) {
    run_.descent.record(pair_.energy(), ranks_.sum(owned_forces(lmp_).squaredNorm()));
  }
}

void Controller::after_other_fix() {
  if (!is_prepared_) return;
  clear_clamped_forces();
  run_.present.has_given_energy = false;
  run_.is_halted = run_.is_halted || lmp_->timer->is_timeout();
}

// In dynamics, a thermostat or an initial velocity would move the shell even without forces.
void Controller::hold_atoms_in_place() {
  if (!is_prepared_ || calculation_.shell() == nullptr) return;
  const Sample own = sample();
  for (Index n = 0; n < own.atoms.count; ++n) {
    if (!own.records[n].is_clamped) continue;
    own.place(n, as_vector(own.records[n].pinned));
    std::fill_n(lmp_->atom->v[n], 3, 0.0);
  }
}

void Controller::note_solver_step(double energy_drop) { run_.solver_energy -= energy_drop; }

void Controller::note_solver_end(Stop stop) {
  run_.solver_stop = stop;
  run_.offset.reset();
}

Ending Controller::ending() const {
  const LAMMPS_NS::Update &update = *lmp_->update;
  const double force_squared = ranks_.sum(owned_forces(lmp_).squaredNorm());
  if (force_squared <= update.ftol * update.ftol) return Ending::Converged;
  if (run_.is_halted || lmp_->timer->is_timeout()) return Ending::Interrupted;
  const auto stop = run_.solver_stop;
  const bool counts_evaluations = !LAMMPS_NS::utils::strmatch(update.minimize_style, "^fire") &&
                                  !LAMMPS_NS::utils::strmatch(update.minimize_style, "^quickmin");
  const bool is_out_of_steps =
      stop ? *stop == Stop::MaxSteps || *stop == Stop::MaxEvaluations
           : update.ntimestep >= update.laststep ||
                 (counts_evaluations && run_.force_evaluations - 1 > update.max_eval);
  return is_out_of_steps ? Ending::OutOfSteps : Ending::Converged;
}

void Controller::end_run() {
  if (!is_running()) return;
  run_.is_ending = true;
  if (is_minimizing()) {
    catch_up(true);
    const std::shared_ptr<const Conclusion> conclusion = run_.present.conclusion;
    calculation_.accept(conclusion, force_evaluations());
    timers_.enter(Phase::Idle);
    reporter_.conclude(*conclusion, run_.present.notes, effort());
    if (fix_.thermo_energy != 0) lmp_->modify->clearstep_compute();  // pe may hold an older f_ID
  } else {
    try {
      catch_up(false);
    } catch (const Failure &failure) {  // dynamics may go on where statics has no answer
      warn(lmp_, failure.what());
    }
  }
  abandon_run();
}

bool Controller::has_other_forces() const {
  return fix_.igroup != 0 || has_other_force_fixes(lmp_);
}

bool Controller::is_running() const { return run_.has_forces && lmp_->update->whichflag != 0; }
bool Controller::is_minimizing() const { return lmp_->update->whichflag == minimizing; }

// A minimiser that stops early sets nsteps to the number that it took; hftn may be one short.
bool Controller::is_on_last_step() const {
  return run_.is_ending ||
         lmp_->update->ntimestep - lmp_->update->firststep >= lmp_->update->nsteps;
}

bool Controller::is_boundary_moving() const {
  return calculation_.shell() != nullptr && calculation_.shell()->is_boundary_moving();
}

bool Controller::is_line() const {
  return calculation_.shell() != nullptr && calculation_.shell()->model().crystal().line();
}

// A line's result has what its shell would gain, and so does not follow the sample's energy.
bool Controller::can_track_energy() const {
  return is_running() && !is_line() && !run_.present.is_evaluated && run_.offset &&
         calculation_.standing() && run_.is_offset_for_moving_boundary == is_boundary_moving();
}

double Controller::tracked_energy() const {
  return is_boundary_moving() ? run_.solver_energy : pair_.energy();
}

double Controller::perfect_energy() const {
  return static_cast<double>(lmp_->atom->natoms) * calculation_.standing().value().energy_per_atom;
}

// Runs `work`, which may evaluate clusters, and leaves LAMMPS with the user's sample.
template <class Work>
void Controller::evaluate(Work work) {
  const Timers::Scope timing(timers_, Phase::FarField);
  fix_.next_reneighbor = lmp_->update->ntimestep + 1;
  ClampedShell *shell = calculation_.shell();
  if (shell != nullptr && !run_.solver_stop && !is_boundary_moving()) {
    const double energy = double(lmp_->atom->natoms) * shell->model().host().energy_per_atom();
    shell->note_compliance(run_.descent.compliance(total_energy_noise * std::abs(energy)));
  }
  try {
    work();
  } catch (const Failure &) {
    if (pair_.is_away()) pair_.return_to_sample();
    throw;
  } catch (const Interruption &) {
    if (pair_.is_away()) pair_.return_to_sample();
    throw;
  }
  if (pair_.is_away()) pair_.return_to_sample();
  run_.present.is_evaluated = true;
  const std::optional<Standing> &standing = calculation_.standing();
  if (standing) evaluated_atoms_ = lmp_->atom->natoms;
  if (shell == nullptr) return;
  run_.offset = standing.value().result.formation_energy - tracked_energy();
  run_.is_offset_for_moving_boundary = is_boundary_moving();
}

void Controller::finish() {
  GrowthLog log(lmp_, ranks_, reporter_.units(), [this] { return force_evaluations(); });
  const RunEnd end{ending(), ranks_.max(largest_entry(owned_forces(lmp_))), has_other_forces(),
                   reporter_.holds_summary(),
                   reporter_.writes_files() || purpose_ == Purpose::StartOfHop};
  const LiftedHalt lifted(lmp_);
  if (may_potential_change(lmp_)) calculation_.confirm_potential();
  Conclusion conclusion = calculation_.finish(*this, end, log);
  run_.present.notes = {reporter_.inspect_host(conclusion, pair_), log.held_lines()};
  run_.present.conclusion = std::make_shared<const Conclusion>(std::move(conclusion));
}

bool Controller::find_hop(const HopRequest &request, bool needs_minimum) {
  if (needs_minimum && !calculation_.is_minimized(*this)) return false;
  GrowthLog log(lmp_, ranks_, reporter_.units(), [this] { return force_evaluations(); });
  log.release();
  std::optional<Conclusion> conclusion;
  Doubt stress;
  evaluate([&] {
    conclusion = calculation_.find_hop(*this, request, log);
    stress = reporter_.inspect_host(*conclusion, pair_);
  });
  timers_.enter(Phase::Idle);
  reporter_.conclude_hop(conclusion.value(), stress, request.targets.empty(), effort());
  if (fix_.thermo_energy != 0) lmp_->modify->clearstep_compute();
  return true;
}

// Unclamped atoms keep their last result until a run ends.
void Controller::catch_up(bool may_finish) {
  if (!is_running()) return;
  if (is_minimizing() && is_on_last_step() && may_finish) {
    if (!run_.present.conclusion) evaluate([&] { finish(); });
  } else if (calculation_.shell() != nullptr || (!is_minimizing() && is_on_last_step())) {
    if (!run_.present.is_evaluated) evaluate([&] { calculation_.refresh(*this); });
  }
}

const Standing &Controller::current_standing(bool may_finish) {
  catch_up(may_finish);
  const std::optional<Standing> &standing = calculation_.standing();
  if (!standing) {
    static const Standing not_known_yet;
    const Clamp clamp = calculation_.settings().clamp;
    const bool is_periodic = box_of(lmp_).is_fully_periodic() || calculation_.settings().burgers;
    if (calculation_.shell() == nullptr &&
        (clamp == Clamp::No || (clamp == Clamp::Auto && is_periodic))) {
      return not_known_yet;
    }
    throw Failure(Code::no_result_yet, {{"fix", Value::text(fix_.id)}});
  }
  if (evaluated_atoms_ > 0 && evaluated_atoms_ != lmp_->atom->natoms) {
    warn(lmp_,
         "Atoms were created or deleted since the last run, and the outputs are still those "
         "of that run. Minimize again.");
    evaluated_atoms_ = 0;
  }
  return *standing;
}

// Minimisers may ask for this at every evaluation, so it costs none of its own. Theirs is the first
// call after the forces, and must not see the jump to the final result.
double Controller::energy_correction() {
  const bool is_first = !std::exchange(run_.present.has_given_energy, true);
  const bool is_for_minimizer = is_first && fix_.thermo_energy != 0 && !run_.solver_stop;
  const bool may_finish = is_minimizing() && is_on_last_step() && !is_for_minimizer;
  if (is_for_minimizer && is_running() && is_line()) {
    if (!run_.held_correction) run_.held_correction = current_standing(false).result.correction;
    return *run_.held_correction;
  }
  if (may_finish || !can_track_energy()) return current_standing(may_finish).result.correction;
  if (!is_boundary_moving()) return *run_.offset + perfect_energy();
  return *run_.offset + tracked_energy() - (pair_.energy() - perfect_energy());
}

double Controller::output(int number) {
  const bool is_midway = is_running() && !is_on_last_step();
  switch (number) {
    case 1:
      if (is_midway && can_track_energy() &&
          lmp_->update->eflag_global == lmp_->update->ntimestep) {
        return *run_.offset + tracked_energy();
      }
      return current_result().formation_energy;
    case 8:
      return current_result().relaxation_volume.trace();
    case 9:
      if (const ClampedShell *shell = calculation_.shell()) return shell->progress().updates;
      catch_up(true);
      return calculation_.standing().value_or(Standing{}).updates;
    case 10:
      return is_midway ? ranks_.max(run_.present.free_max_force) : current_result().max_force;
    case 11:
      return current_result().error.total();
    case 14:
      return current_result().dipole_error;
    case 23:
      return current_result().dislocation.value_or(DislocationCore{}).prelog;
    case 12:
      if (!is_midway) catch_up(true);
      return force_evaluations();
    default:
      break;
  }
  if (number < 1 || number > outputs) {
    throw Failure(Code::no_such_output, {{"fix", Value::text(fix_.id)},
                                         {"number", Value::count(number)},
                                         {"count", Value::count(outputs)}});
  }
  if (number < 8) return component(current_result().multipoles.dipole, number - 2);
  return is_midway && is_minimizing() ? 0.0
                                      : output_of_stationary_state(current_standing(), number);
}

}  // namespace multipole_bc
