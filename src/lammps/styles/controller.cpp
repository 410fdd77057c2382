#include "lammps/styles/controller.h"

#include "atom.h"
#include "lammps/deck.h"
#include "lammps/messages.h"
#include "modify.h"
#include "timer.h"
#include "update.h"

namespace multipole_bc {
namespace {

constexpr int minimizing = 2;  // as Update::whichflag

}  // namespace

Controller::Controller(LAMMPS_NS::LAMMPS *lmp, LAMMPS_NS::Fix &fix, const FixArguments &arguments)
    : lmp_(lmp),
      fix_(fix),
      ranks_(lmp->world),
      atoms_(lmp),
      pair_(lmp, ranks_),
      calculation_(arguments.options, ranks_, pair_, ledger_),
      reporter_(lmp, calculation_, ranks_, ledger_, arguments.file) {}

void Controller::begin_run() {
  abandon_run();
  is_prepared_ = false;
  const bool is_minimization = lmp_->update->whichflag == minimizing;
  if (is_minimization) reporter_.check_file();
  reporter_.begin(calculation_.prepare(atoms_.sample(), declared_cell_of(lmp_), is_minimization));
  is_prepared_ = true;
  fix_.next_reneighbor = -1;
  if (is_minimization) ledger_.enter(Phase::Forces);
}

void Controller::abandon_run() {
  run_ = {};
  ledger_.enter(Phase::Idle);
}

void Controller::after_forces() {
  if (!is_prepared_) return;
  const Sample sample = atoms_.sample();
  auto forces = owned_forces(lmp_);
  double force_squared = 0.0;
  run_.free_max_force = 0.0;
  for (Index n = 0; n < sample.atoms.count; ++n) {
    const bool is_clamped = sample.records[n].is_clamped;
    if (!is_clamped) {
      run_.free_max_force = std::max(run_.free_max_force, forces.col(n).cwiseAbs().maxCoeff());
    }
    if (is_clamped || (lmp_->atom->mask[n] & fix_.groupbit) == 0) forces.col(n).setZero();
    force_squared += forces.col(n).squaredNorm();
  }
  atoms_.refresh_columns(calculation_.options().reports_corrector);
  ++run_evaluations_;
  ++run_.force_evaluations;
  run_.has_forces = true;
  run_.is_evaluated = false;
  if (lmp_->update->whichflag != minimizing) return;
  run_.force_squared = ranks_.sum(force_squared);
  run_.descent.record(pair_.energy(), run_.force_squared);
}

// In dynamics, a thermostat or an initial velocity would move the shell even without forces.
void Controller::hold_atoms_in_place() {
  if (!is_prepared_) return;
  const Sample sample = atoms_.sample();
  for (Index n = 0; n < sample.atoms.count; ++n) {
    if (!sample.records[n].is_clamped) continue;
    sample.atoms.position(n) += sample.move_to(n, as_vector(sample.records[n].pinned));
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
  if (run_.force_squared <= update.ftol * update.ftol) return Ending::Converged;
  if (lmp_->timer->is_timeout()) return Ending::Interrupted;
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
  if (lmp_->update->whichflag == minimizing) {
    run_.is_ending = true;
    run_.is_evaluated = run_.is_evaluated && reporter_.has_inspected_host();
    current_result();
    calculation_.conclude(force_evaluations());
    ledger_.enter(Phase::Idle);
    reporter_.conclude(ending(), run_.constrained_atoms, force_evaluations());
  } else {
    try {
      current_result();
    } catch (const Failure &failure) {  // dynamics may go on where statics has no answer
      warn(lmp_, failure.what());
    }
  }
  abandon_run();
}

bool Controller::may_be_constrained() const {
  return fix_.igroup != 0 || lmp_->modify->n_min_post_force > 1;
}

bool Controller::is_running() const { return run_.has_forces && lmp_->update->whichflag != 0; }

// A minimiser that stops early sets nsteps to the number that it took; hftn may be one short.
bool Controller::is_on_last_step() const {
  return run_.is_ending ||
         lmp_->update->ntimestep - lmp_->update->firststep >= lmp_->update->nsteps;
}

bool Controller::can_track_energy() const {
  return is_running() && !run_.is_evaluated && run_.offset &&
         run_.is_offset_for_moving_boundary == calculation_.is_boundary_moving();
}

double Controller::tracked_energy() const {
  return calculation_.is_boundary_moving() ? run_.solver_energy : pair_.energy();
}

double Controller::perfect_energy() const {
  return static_cast<double>(lmp_->atom->natoms) * calculation_.progress()->survey.energy_per_atom;
}

void Controller::evaluate() {
  const Ledger::Scope timing(ledger_, Phase::FarField);
  const PairForces::Tallies tallies = pair_.tallies();
  fix_.next_reneighbor = lmp_->update->ntimestep + 1;
  if (!run_.solver_stop && !calculation_.is_boundary_moving()) {
    calculation_.note_compliance(run_.descent.compliance(1e-11 * std::abs(perfect_energy())));
  }
  try {
    calculation_.evaluate(atoms_.sample());
    if (lmp_->update->whichflag == minimizing && is_on_last_step()) reporter_.inspect_host(pair_);
  } catch (const Failure &) {
    pair_.return_to_sample(tallies);
    throw;
  }
  const PairForces::SampleResponse response = pair_.return_to_sample(tallies);
  const Sample sample = atoms_.sample(response.forces.data());
  calculation_.confirm(sample, response.energy);

  run_.is_evaluated = true;
  evaluated_atoms_ = lmp_->atom->natoms;
  run_.offset = calculation_.progress()->result->formation_energy - tracked_energy();
  run_.is_offset_for_moving_boundary = calculation_.is_boundary_moving();
  if (!may_be_constrained()) return;
  const Host &host = calculation_.domain().host;
  run_.constrained_atoms = count_constrained_atoms(
      sample, owned_forces(lmp_), 1e-9 * host.energy_scale() / host.crystal.bond_length(), ranks_);
}

const Result &Controller::current_result() {
  if (is_running() && !run_.is_evaluated) evaluate();
  const Progress *progress = calculation_.progress();
  if (progress == nullptr || !progress->result) {
    throw Failure(
        text("Fix %s has no result yet. Run minimize or minimize/multipole first.", fix_.id));
  }
  if (evaluated_atoms_ > 0 && evaluated_atoms_ != lmp_->atom->natoms) {
    warn(lmp_,
         "Atoms were created or deleted since the last run, and the outputs are still those "
         "of that run. Minimize again.");
    evaluated_atoms_ = 0;
  }
  return *progress->result;
}

// Minimisers may ask for this at every evaluation, so it costs none of its own.
double Controller::energy_correction() {
  if (!can_track_energy()) return current_result().correction;
  if (!calculation_.is_boundary_moving()) return *run_.offset + perfect_energy();
  return *run_.offset + tracked_energy() - (pair_.energy() - perfect_energy());
}

double Controller::output(int number) {
  constexpr std::array<std::array<int, 2>, 6> components = {
      {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}}};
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
      return calculation_.progress() != nullptr ? calculation_.progress()->updates : 0;
    case 10:
      return is_midway ? ranks_.max(run_.free_max_force) : current_result().max_force;
    case 11:
      return current_result().error.total();
    case 12:
      if (is_running() && !is_midway) current_result();
      return force_evaluations();
    default:
      if (number < 1 || number > outputs) {
        throw Failure(text("Fix %s has no output %d. Use 1 to %d.", fix_.id, number, outputs));
      }
      const auto [i, j] = components[number - 2];
      return current_result().multipoles.dipole(i, j);
  }
}

}  // namespace multipole_bc
