#include "lammps/styles/controller.h"

#include "atom.h"
#include "force.h"
#include "lammps/deck.h"
#include "lammps/lammps_threads.h"
#include "modify.h"
#include "timer.h"
#include "update.h"

namespace multipole_bc {
namespace {

// No one sets `timer every` to more steps.
constexpr int rarest_timer_check = 100000;

// A fix halt with `error continue` ends a minimisation, and not what follows it. But it lifts its
// stop only after the run, when the result may have been asked for already. This lifts it earlier.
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
      kept_(lmp->world),
      ranks_(kept_.ranks()),
      log_(lmp, arguments.settings.result_units()),
      atoms_(lmp),
      pair_(lmp, ranks_),
      stand_in_check_(lmp, pair_, ranks_),
      guard_(lmp, [this] { after_other_fix(); }),
      session_(arguments.settings, *this, log_, kept_.hosts(), {pair_, ranks_, timers_}),
      run_(session_, *this, log_, {pair_, ranks_, timers_}, fix.id,
           arguments.file || arguments.dump),
      reporter_(log_, ranks_, arguments.file, arguments.dump) {}

void Controller::begin_run() {
  const bool is_minimization = run_state().is_minimizing;
  run_.abandon();
  evaluations_in_run_ = 0;
  is_halted_ = false;
  share_threads_of(lmp_);
  if (is_minimization) reporter_.check_files();
  guard_.follow_each_fix();
  pair_.begin_run();
  stand_in_check_.prepare([this] { return sample(); });
  RunPlan plan{is_minimization, box_changing_fix_of(lmp_), declared_cell_of(lmp_)};
  if (session_.settings().wants_vibrations) plan.masses = masses_of(lmp_, ranks_);
  run_.begin(std::move(plan));
  fix_.next_reneighbor = -1;
}

// Returns the largest component of a force on one of this rank's free atoms.
double Controller::clear_clamped_forces() {
  const Sample own = sample();
  const bool clamps = session_.iteration() != nullptr;
  auto forces = owned_forces(lmp_);
  double largest = 0.0;
  for (Index n = 0; n < own.atoms.count; ++n) {
    const bool is_clamped = own.records[n].is_clamped;
    if (!is_clamped) largest = std::max(largest, largest_entry(forces.col(n)));
    if (is_clamped || (clamps && (lmp_->atom->mask[n] & fix_.groupbit) == 0)) {
      forces.col(n).setZero();
    }
  }
  return largest;
}

void Controller::after_pair_forces() {
  if (!run_.has_begun()) return;
  collect_forces(lmp_);
  const double largest = clear_clamped_forces();
  run_.see_forces(owned_forces(lmp_), largest);
  const Client *client = session_.client();
  atoms_.refresh_columns(
      session_.settings().reports_corrector,
      client != nullptr ? client->deformation_to(box_of(lmp_)) : Eigen::Affine3d::Identity());
  ++sample_evaluations_;
  sample_atoms_evaluated_ += atoms();
  ++evaluations_in_run_;
}

void Controller::after_other_fix() {
  if (!run_.has_begun()) return;
  run_.see_other_fix(clear_clamped_forces());
  is_halted_ = is_halted_ || lmp_->timer->is_timeout();
}

void Controller::hold_atoms_in_place() {
  if (!run_.has_begun() || session_.iteration() == nullptr) return;
  const Sample own = sample();
  for (Index n = 0; n < own.atoms.count; ++n) {
    if (!own.records[n].is_clamped) continue;
    own.place(n, as_vector(own.records[n].pinned));
    std::fill_n(lmp_->atom->v[n], 3, 0.0);
  }
}

void Controller::end_run() {
  const Report report = run_.end();
  if (report.findings) write(report);
}

void Controller::write(const Report &report) {
  // The compute pe may hold an older value of the fix's energy.
  if (fix_.thermo_energy != 0) lmp_->modify->clearstep_compute();
  reporter_.write(report, {lmp_->version, lmp_->force->pair_style, lmp_->update->ntimestep, atoms(),
                           force_evaluations(), sample_atoms_evaluated_ + pair_.atoms_evaluated(),
                           timers_.seconds(), timers_.megabytes()});
}

bool Controller::has_other_forces() const {
  return fix_.igroup != 0 || has_other_force_fixes(lmp_);
}

Engine::Response Controller::respond() {
  const Timers::Scope timing(timers_, Phase::Forces);
  return pair_.return_to_sample();
}

double Controller::atoms() const { return static_cast<double>(lmp_->atom->natoms); }

// A minimiser that stops early sets nsteps to the number that it took, and hftn may be one short.
RunState Controller::run_state() const {
  const LAMMPS_NS::Update &update = *lmp_->update;
  return {update.whichflag != 0, update.whichflag == minimizing,
          update.ntimestep - update.firststep >= update.nsteps,
          update.eflag_global == update.ntimestep, fix_.thermo_energy != 0};
}

// get_timeout_remain() is zero also if no timeout is set. check_timeout() reads the clock only for
// one step number, which is not known here, so it is called with each.
bool Controller::is_interrupted() {
  LAMMPS_NS::Timer &timer = *lmp_->timer;
  if (timer.is_timeout()) return true;
  if (ranks_.any(timer.get_timeout_remain() > 0.0)) return false;
  timer.init_timeout();
  for (int step = 0; step <= rarest_timer_check; ++step) {
    if (timer.check_timeout(step)) return true;
  }
  return false;
}

// Other exceptions than these two may be thrown on one rank alone, so nothing collective follows.
void Controller::lend_force_field(const std::function<void()> &work) {
  const auto take_back = [&] {
    if (pair_.is_away()) pair_.return_to_sample();
  };
  fix_.next_reneighbor = lmp_->update->ntimestep + 1;
  try {
    work();
  } catch (const Failure &) {
    take_back();
    throw;
  } catch (const Interruption &) {
    take_back();
    throw;
  }
  take_back();
}

// LAMMPS keeps its reason to itself, so this works it out again.
Ending Controller::ending() const {
  const LAMMPS_NS::Update &update = *lmp_->update;
  const double force_squared = ranks_.sum(owned_forces(lmp_).squaredNorm());
  if (force_squared <= update.ftol * update.ftol) return Ending::Converged;
  if (is_halted_ || lmp_->timer->is_timeout()) return Ending::Interrupted;
  const std::optional<Stop> &stop = run_.solver_stop();
  const bool counts_evaluations = !LAMMPS_NS::utils::strmatch(update.minimize_style, "^fire") &&
                                  !LAMMPS_NS::utils::strmatch(update.minimize_style, "^quickmin");
  const bool is_out_of_steps =
      stop ? *stop == Stop::MaxSteps || *stop == Stop::MaxEvaluations
           : update.ntimestep >= update.laststep ||
                 (counts_evaluations && evaluations_in_run_ - 1 > update.max_eval);
  return is_out_of_steps ? Ending::OutOfSteps : Ending::Converged;
}

void Controller::after_minimization(const std::function<void(RunEnd)> &work) {
  RunEnd end{ending(), ranks_.max(largest_entry(owned_forces(lmp_))), may_potential_change(lmp_)};
  end.has_load = has_box_load(lmp_);
  const LiftedHalt lifted(lmp_);
  work(end);
}

}  // namespace multipole_bc
