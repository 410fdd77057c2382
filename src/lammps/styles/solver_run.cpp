#include "lammps/styles/solver_run.h"

#include <cmath>

#include "atom.h"
#include "citeme.h"
#include "comm.h"
#include "compute.h"
#include "force.h"
#include "lammps/abi/releases.h"
#include "lammps/deck.h"
#include "lammps/messages.h"
#include "modify.h"
#include "neighbor.h"
#include "output.h"
#include "pair.h"
#include "timer.h"
#include "update.h"

namespace multipole_bc {

using LAMMPS_NS::Timer;

SolverRun::SolverRun(LAMMPS_NS::LAMMPS *lmp, Controller &controller)
    : lmp_(lmp),
      controller_(controller),
      neighbor_settings_{lmp->neighbor->every, lmp->neighbor->delay, lmp->neighbor->dist_check} {}

// Undoes what initialising LAMMPS for a minimisation has done.
SolverRun::~SolverRun() {
  controller_.run().abandon();
  lmp_->neighbor->every = neighbor_settings_[0];
  lmp_->neighbor->delay = neighbor_settings_[1];
  lmp_->neighbor->dist_check = neighbor_settings_[2];
  if (lmp_->modify->get_fix_by_id("MINIMIZE") != nullptr) lmp_->modify->delete_fix("MINIMIZE");
  LAMMPS_NS::Update &update = *lmp_->update;
  update.whichflag = update.setupflag = 0;
  update.firststep = update.laststep = update.beginstep = update.endstep = 0;
}

SolverRun::Outcome SolverRun::minimize(const SearchLimits &limits) {
  set_up(limits);
  MomentIteration *iteration = controller_.session().iteration();
  if (iteration == nullptr) return Outcome::NothingIsClamped;
  lmp_->modify->setup(tallies_.virial);
  look_for_constraints();
  if (is_constrained_) return Outcome::AtomsAreConstrained;
  lmp_->output->setup(1);
  lmp_->update->setupflag = 0;
  const Statistics first = statistics();

  lmp_->timer->init();
  lmp_->timer->barrier_start();
  const SearchOutcome outcome = iteration->minimize(*this, limits);
  if (is_constrained_) {
    controller_.run().abandon();
    lmp_->modify->post_run();
    return Outcome::AtomsAreConstrained;
  }
  controller_.run().see_solver_end(outcome.stop);
  write_last_step();
  lmp_->timer->barrier_stop();

  const Statistics last = statistics();
  LAMMPS_NS::Finish(lmp_).end(0);
  print_statistics(outcome, first, last);
  lmp_->modify->post_run();
  return Outcome::Ran;
}

void SolverRun::set_up(const SearchLimits &limits) {
  LAMMPS_NS::Update &update = *lmp_->update;
  update.etol = limits.energy_tolerance;
  update.ftol = limits.force_tolerance;
  update.nsteps = limits.steps;
  update.max_eval = limits.evaluations;
  update.whichflag = minimizing;
  update.firststep = update.beginstep = update.ntimestep;
  update.laststep = update.endstep = update.ntimestep + limits.steps;
  if (lmp_->citeme != nullptr) lmp_->citeme->flush();
  lmp_->init();
  lmp_->timer->init_timeout();
  update.setupflag = 1;
  lmp_->atom->setup();
  rebuild_lists(true);
  lmp_->neighbor->ncalls = 0;
  lmp_->force->setup();
  compute_pair(true);
}

void SolverRun::rebuild_lists(bool is_setup) {
  LAMMPS_NS::Modify &fixes = *lmp_->modify;
  is_setup ? fixes.setup_pre_exchange() : fixes.min_pre_exchange();
  distribute_atoms(lmp_, is_setup, is_setup);
  is_setup ? fixes.setup_pre_neighbor() : fixes.min_pre_neighbor();
  lmp_->neighbor->build(1);
  is_setup ? fixes.setup_post_neighbor() : fixes.min_post_neighbor();
  ++arrangement_;
}

// The energy is always tallied, and the rest if a compute will want it on this step.
PairForces::Tallies SolverRun::schedule_tallies() {
  using namespace LAMMPS_NS;
  Update &update = *lmp_->update;
  PairForces::Tallies tallies{ENERGY_GLOBAL, 0};
  for (Compute *compute : lmp_->modify->get_compute_list()) {
    if (compute->timeflag == 0 || compute->matchstep(update.ntimestep) == 0) continue;
    if (compute->peatomflag != 0) tallies.energy |= ENERGY_ATOM;
    if (compute->pressflag != 0)
      tallies.virial |= lmp_->force->newton_pair ? VIRIAL_FDOTR : VIRIAL_PAIR;
    // The two bits of the flag ask for the plain and the centroid virial.
    if ((compute->pressatomflag & 1) != 0) tallies.virial |= VIRIAL_ATOM;
    if ((compute->pressatomflag & 2) != 0) tallies.virial |= VIRIAL_CENTROID;
  }
  update.eflag_global = update.ntimestep;
  if ((tallies.energy & ENERGY_ATOM) != 0) update.eflag_atom = update.ntimestep;
  if ((tallies.virial & (VIRIAL_FDOTR | VIRIAL_PAIR)) != 0) update.vflag_global = update.ntimestep;
  if ((tallies.virial & (VIRIAL_ATOM | VIRIAL_CENTROID)) != 0) update.vflag_atom = update.ntimestep;
  return tallies;
}

void SolverRun::compute_pair(bool is_setup) {
  LAMMPS_NS::Modify &fixes = *lmp_->modify;
  tallies_ = schedule_tallies();
  const auto [energy, virial] = tallies_;
  clear_forces(lmp_);
  is_setup ? fixes.setup_pre_force(virial) : fixes.min_pre_force(virial);
  lmp_->force->pair->compute(energy, virial);
  collect_forces(lmp_);
  if (forces_.size() == 0) forces_ = on_huge_pages<Matrix3Xd>(3, lmp_->atom->nlocal);
  forces_ = owned_forces(lmp_);
  is_setup ? fixes.setup_pre_reverse(energy, virial) : fixes.min_pre_reverse(energy, virial);
  energy_ = controller_.pair().energy();
}

// This is done at every evaluation, since a restraint may begin to act only when its atoms have
// moved.
void SolverRun::look_for_constraints() {
  if (is_constrained_ || !has_other_forces()) return;
  is_constrained_ =
      count_constraints(sample(), owned_forces(lmp_), 0.0, controller_.ranks()).atoms() > 0.0;
}

Sample SolverRun::sample() { return controller_.atom_store().sample(forces_.data()); }

double SolverRun::compute_forces() {
  const Timers::Scope timing(controller_.timers(), Phase::Forces);
  if (lmp_->neighbor->decide() != 0 || controller_.pair().is_away()) {
    rebuild_lists(false);
  } else {
    lmp_->comm->forward_comm();
  }
  compute_pair(false);
  lmp_->modify->min_post_force(tallies_.virial);
  look_for_constraints();
  return energy_;
}

// A step's output waits until the next begins, since the last one needs the final boundary.
bool SolverRun::begin_step() {
  if (is_constrained_ || lmp_->timer->check_timeout(steps_)) return false;
  LAMMPS_NS::bigint &step = lmp_->update->ntimestep;
  if (steps_ > 0 && lmp_->output->next == step) lmp_->output->write(step);
  forces_ = {};
  previous_energy_ = energy_;
  ++steps_;
  ++step;
  return true;
}

void SolverRun::end_step(double energy_drop, double /*force_norm*/) {
  controller_.run().see_solver_step(energy_drop);
}

void SolverRun::write_last_step() {
  LAMMPS_NS::Output &output = *lmp_->output;
  const LAMMPS_NS::bigint step = lmp_->update->ntimestep;
  lmp_->update->nsteps = steps_;
  output.next_thermo = output.next_dump_any = step;
  std::fill_n(output.next_dump, output.ndump, step);
  if (output.restart_flag != 0) {
    output.next_restart = step;
    if (output.restart_every_single != 0) output.next_restart_single = step;
    if (output.restart_every_double != 0) output.next_restart_double = step;
  }
  lmp_->modify->addstep_compute_all(step);
  compute_forces();
  forces_ = {};
  output.write(step);
}

SolverRun::Statistics SolverRun::statistics() const {
  const auto forces = owned_forces(lmp_);
  const Communicator &ranks = controller_.ranks();
  return {energy_, std::sqrt(ranks.sum(forces.squaredNorm())), ranks.max(largest_entry(forces))};
}

// The layout is that of LAMMPS's own statistics, which scripts parse.
void SolverRun::print_statistics(const SearchOutcome &outcome, const Statistics &first,
                                 const Statistics &last) {
  constexpr std::array<const char *, 6> criteria = {
      "max iterations",  "max force evaluations",    "energy tolerance",
      "force tolerance", "linesearch alpha is zero", "walltime limit reached"};
  controller_.log().print(
      text("Minimization stats:\n"
           "  Stopping criterion = %s\n"
           "  Energy initial, next-to-last, final = \n"
           "    %18.15g %18.15g %18.15g\n"
           "  Force two-norm initial, final = %.8g %.8g\n"
           "  Force max component initial, final = %.8g %.8g\n"
           "  Final line search alpha, max atom move = %.8g %.8g\n"
           "  Iterations, force evaluations = %d %d\n\n",
           criteria.at(static_cast<std::size_t>(outcome.stop)), first.energy,
           steps_ > 0 ? previous_energy_ : first.energy, last.energy, first.force_norm,
           last.force_norm, first.largest_force, last.largest_force, outcome.last_step_length,
           outcome.last_move, outcome.steps, outcome.evaluations));
}

}  // namespace multipole_bc
