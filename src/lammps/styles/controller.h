#pragma once

#include "clients/run.h"
#include "fix.h"
#include "io/reporter.h"
#include "lammps/kept_across_fixes.h"
#include "lammps/messages.h"
#include "lammps/probe/pair_forces.h"
#include "lammps/probe/stand_in_check.h"
#include "lammps/styles/arguments.h"
#include "lammps/styles/atom_store.h"
#include "lammps/styles/shell_guard.h"

namespace multipole_bc {

// Shows LAMMPS to the core as an Engine, and passes the events of each run on to the core's Run.
// It decides nothing about results, and knows no property.
// See docs/architecture.md, "One minimisation".
class Controller : Engine {
 public:
  Controller(LAMMPS_NS::LAMMPS *lmp, LAMMPS_NS::Fix &fix, const FixArguments &arguments);

  // Comes before LAMMPS distributes the atoms and builds its lists.
  void begin_run();
  void after_neighbors() { pair_.note_lists_built(); }
  // Comes before any other fix sees the forces.
  void after_pair_forces();
  // In dynamics, a thermostat or an initial velocity would move the shell even without forces.
  void hold_atoms_in_place();
  void end_run();
  // Writes a report of the core to the log and the files.
  void write(const Report &report);

  // The fix's own group counts too, since it holds all other atoms still.
  bool has_other_forces() const override;

  Session &session() { return session_; }
  Run &run() { return run_; }
  DeckLog &log() { return log_; }
  const Reporter &reporter() const { return reporter_; }
  AtomStore &atom_store() { return atoms_; }
  ShellGuard &guard() { return guard_; }
  Timers &timers() { return timers_; }
  const PairForces &pair() const { return pair_; }
  const Communicator &ranks() const { return ranks_; }

 private:
  Sample sample() override { return atoms_.sample(); }
  Response respond() override;
  double atoms() const override;
  double energy() const override { return pair_.energy(); }
  double force_evaluations() const override { return sample_evaluations_ + pair_.evaluations(); }
  RunState run_state() const override;
  bool is_interrupted() override;
  void lend_force_field(const std::function<void()> &work) override;
  void after_minimization(const std::function<void(RunEnd)> &work) override;

  double clear_clamped_forces();
  void after_other_fix();
  Ending ending() const;

  LAMMPS_NS::LAMMPS *lmp_;
  LAMMPS_NS::Fix &fix_;
  KeptAcrossFixes kept_;
  const Communicator &ranks_;
  Timers timers_;
  DeckLog log_;
  AtomStore atoms_;
  PairForces pair_;
  StandInCheck stand_in_check_;
  ShellGuard guard_;
  Session session_;
  Run run_;
  Reporter reporter_;
  // These count the evaluations of the user's atoms: in all runs, and in the present one.
  double sample_evaluations_ = 0.0, sample_atoms_evaluated_ = 0.0;
  int evaluations_in_run_ = 0;
  bool is_halted_ = false;  // Whether a fix has stopped the present run.
};

}  // namespace multipole_bc
