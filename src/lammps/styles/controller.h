#pragma once

#include <optional>
#include <utility>

#include "clients/calculation.h"
#include "fix.h"
#include "lammps/mpi_communicator.h"
#include "lammps/probe/pair_forces.h"
#include "lammps/probe/stand_in_check.h"
#include "lammps/styles/arguments.h"
#include "lammps/styles/atom_store.h"
#include "lammps/styles/reporter.h"
#include "lammps/styles/shell_guard.h"
#include "solvers/descent.h"

namespace multipole_bc {

// Steers one Calculation through LAMMPS's runs, and keeps its outputs current.
class Controller : Engine {
 public:
  static constexpr int outputs = 23;

  // What saddle/multipole makes a run for, while an errand lives.
  enum class Purpose { UsersOwn, StartOfHop, Hop };
  class Errand {
   public:
    Errand(Controller &controller, Purpose purpose)
        : purpose_(controller.purpose_), outer_(std::exchange(purpose_, purpose)) {}
    ~Errand() { purpose_ = outer_; }
    Errand(const Errand &) = delete;
    Errand &operator=(const Errand &) = delete;

   private:
    Purpose &purpose_;
    Purpose outer_;
  };

  Controller(LAMMPS_NS::LAMMPS *lmp, LAMMPS_NS::Fix &fix, const FixArguments &arguments);

  // Before LAMMPS distributes the atoms and builds its lists.
  void begin_run();
  void after_neighbors() { pair_.note_lists_built(); }
  // Before any other fix sees the forces.
  void after_pair_forces();
  void hold_atoms_in_place();
  void end_run();

  double energy_correction();
  double output(int number);  // from 1

  // For the preconditioned solver, which runs LAMMPS's loop itself.
  void note_solver_step(double energy_drop);
  void note_solver_end(Stop stop);
  bool find_hop(const HopRequest &request, bool needs_minimum);  // see SolverRun
  void abandon_run();
  bool has_other_forces() const override;  // also by the fix's group, which holds the rest still

  AtomStore &atoms() { return atoms_; }
  Calculation &calculation() { return calculation_; }
  Reporter &reporter() { return reporter_; }
  ShellGuard &guard() { return guard_; }
  Timers &timers() { return timers_; }
  const PairForces &pair() const { return pair_; }
  const Communicator &ranks() const { return ranks_; }

 private:
  // What is known at the present positions.
  struct Present {
    bool is_evaluated = false;
    bool has_given_energy = false;
    std::shared_ptr<const Conclusion> conclusion;
    Reporter::Notes notes;
    double free_max_force = 0.0;
  };
  // What is known of the run in progress.
  struct Run {
    bool has_forces = false, is_halted = false, is_ending = false;
    int force_evaluations = 0;
    Present present;
    Descent descent;
    double solver_energy = 0.0;
    std::optional<Stop> solver_stop;
    // The formation energy less tracked_energy(), which is constant under one kind of boundary.
    std::optional<double> offset;
    bool is_offset_for_moving_boundary = false;
    // Of a line, for the minimiser. Its energy must not jump when the result is brought up to date.
    std::optional<double> held_correction;
  };

  Sample sample() override { return atoms_.sample(); }
  Response respond() override {
    const Timers::Scope timing(timers_, Phase::Forces);
    return pair_.return_to_sample();
  }

  void clear_clamped_forces();
  void after_other_fix();
  bool is_running() const;
  bool is_minimizing() const;
  bool is_on_last_step() const;
  bool is_boundary_moving() const;
  bool is_line() const;  // with a clamped shell; a plane is one too
  bool can_track_energy() const;
  double tracked_energy() const;
  double force_evaluations() const { return run_evaluations_ + pair_.evaluations(); }
  Reporter::Effort effort() const {
    return {force_evaluations(), run_atoms_evaluated_ + pair_.atoms_evaluated()};
  }
  double perfect_energy() const;
  Ending ending() const;
  template <class Work>
  void evaluate(Work work);
  void finish();
  void catch_up(bool may_finish);
  const Standing &current_standing(bool may_finish = true);
  const Result &current_result() { return current_standing().result; }

  LAMMPS_NS::LAMMPS *lmp_;
  LAMMPS_NS::Fix &fix_;
  MpiCommunicator ranks_;
  Timers timers_;
  AtomStore atoms_;
  PairForces pair_;
  StandInCheck stand_in_check_;
  ShellGuard guard_;
  Calculation calculation_;
  Reporter reporter_;
  Purpose purpose_ = Purpose::UsersOwn;
  bool is_prepared_ = false;
  Run run_;
  double run_evaluations_ = 0.0, run_atoms_evaluated_ = 0.0;
  LAMMPS_NS::bigint evaluated_atoms_ = 0;
};

}  // namespace multipole_bc
