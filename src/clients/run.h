#pragma once

#include "clients/session.h"
#include "properties/outputs.h"
#include "solvers/descent.h"

namespace multipole_bc {

// Follows one run of the engine after another, and keeps the outputs of the fix current at the
// least cost. It decides when the session refreshes its results and when it solves. Between those
// times it tracks the formation energy from the engine's own energy. All ranks call it together.
// See docs/architecture.md, "One minimisation".
class Run {
 public:
  // Why a run is made. A command for a property first relaxes the atoms, and then makes a run that
  // moves none.
  enum class Purpose { UsersOwn, StartOfProperty, Property };

  // `name` is the fix's ID, for errors. With `has_files`, even a perfect cell gets a result.
  Run(Session &session, Engine &engine, Log &log, const Resources &resources, std::string name,
      bool has_files);

  // Runs `work`, in which all runs have this purpose.
  void with_purpose(Purpose purpose, const std::function<void()> &work);
  // Runs `work`, which makes a whole sequence of minimisations. Their summary is returned, and is
  // left out of their own reports.
  Report as_one_sequence(const std::function<void()> &work);

  // Comes before the engine distributes the atoms. It fills in the plan's `moves_no_atom`.
  void begin(RunPlan plan);
  bool has_begun() const { return has_begun_; }
  // Comes after each evaluation of the user's atoms. The forces on clamped atoms are zero already,
  // and `free_max_force` is this rank's largest component on any other atom.
  void see_forces(const Eigen::Ref<Matrix3Xd> &forces, double free_max_force);
  // The same after another fix has changed the forces.
  void see_other_fix(double free_max_force);
  // These two come from the plugin's own solver, which runs the engine's loop itself.
  void see_solver_step(double energy_drop) { state_.solver_energy -= energy_drop; }
  void see_solver_end(Stop stop);
  const std::optional<Stop> &solver_stop() const { return state_.solver_stop; }
  // The report is empty unless the run was a minimisation.
  Report end();
  void abandon();

  // Computes a property in a run that moves no atom. Throws Interruption after a timeout.
  template <class Property>
  Report compute(const char *key, const Property &property) {
    Report report;
    evaluate([&] { report = session_.compute(key, property); });
    resources_.timers.enter(Phase::Idle);
    return report;
  }

  // The fix's scalar, which turns the engine's energy into N e0 + E_f.
  double energy_correction();
  // An entry of the fix's vector, from 1.
  double output(int number);

 private:
  // What is known at the present positions of the atoms.
  struct Present {
    bool is_evaluated = false, is_solved = false;
    bool has_given_energy = false;  // Whether the correction has been asked for.
    double free_max_force = 0.0;
  };
  // What is known of the run in progress.
  struct State {
    bool has_forces = false, is_ending = false;
    Present present;
    Descent descent;             // It measures how soft the defect is from the engine's steps.
    double solver_energy = 0.0;  // It is summed from the steps of the plugin's solver.
    std::optional<Stop> solver_stop;
    // The formation energy less tracked_energy(). It stays constant while the boundary is either
    // fixed or moving, and `is_offset_for_moving_boundary` says which it was.
    std::optional<double> offset;
    bool is_offset_for_moving_boundary = false;
    // A line's correction as the minimiser has it. It must not jump when the result is refreshed.
    std::optional<double> held_correction;
  };

  RunState now() const;
  bool is_boundary_moving() const;
  bool is_clamped_line() const;
  bool can_track_energy() const;
  double tracked_energy() const;
  void evaluate(const std::function<void()> &work);
  void catch_up(bool may_solve);
  const CurrentOutputs &current_outputs(bool may_solve = true);
  Record counters(const Output &output);

  Session &session_;
  Engine &engine_;
  Log &log_;
  Resources resources_;
  std::string name_;
  bool has_files_;
  Purpose purpose_ = Purpose::UsersOwn;
  std::optional<Report> sequence_summary_;  // It exists while a sequence runs.
  bool has_begun_ = false;
  State state_;
  // The engine had so many atoms when the outputs were last computed. It is zero if unknown.
  double atoms_of_outputs_ = 0.0;
};

}  // namespace multipole_bc
