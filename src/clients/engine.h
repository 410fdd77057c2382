#pragma once

#include <functional>
#include <string>

#include "clients/sample.h"
#include "diagnostics/diagnostic.h"
#include "solvers/defect_landscape.h"

// All that the core asks of the engine, which is the program that holds the user's atoms and
// minimises them. LAMMPS is one, and the unit tests have another. All ranks call it together.
// See docs/architecture.md, "The interfaces to the outside".
namespace multipole_bc {

// What a run is going to do.
struct RunPlan {
  bool is_minimization = false;
  std::optional<std::string> box_fix;     // The ID of a fix that changes the box.
  std::optional<Matrix3d> declared_cell;  // The edges of the cell of a lattice command.
  bool moves_no_atom = false;             // Such a run makes no shell and updates no boundary.
  std::vector<double> masses = {};  // They are as in Settings, and zero for a type that has none.

  bool relaxes_atoms() const { return is_minimization && !moves_no_atom; }
};

// Where a run is at the moment.
struct RunState {
  bool is_running = false;
  bool is_minimizing = false;
  bool is_on_last_step = false;
  bool has_energy = false;       // Whether the engine has computed the energy on this step.
  bool adds_correction = false;  // Whether its minimiser sees the fix's energy correction.
};

// How a minimisation of the user's atoms has ended.
enum class Ending { Converged, OutOfSteps, Interrupted };

struct RunEnd {
  Ending ending = Ending::Converged;
  double max_force = 0.0;  // The largest component that the minimiser saw.
  // Whether the potential's parameters may have changed during the run.
  bool may_potential_differ = false;
  // Whether the engine runs the whole sequence of minimisations, so that only the last one must
  // meet the tolerance.
  bool runs_whole_sequence = false;
  // Whether even a perfect crystal must be solved, since a file or a property needs its host.
  bool needs_model = false;
  bool has_load = false;  // Whether the box was to relax to another stress than zero.
};

// Where the core's messages go. This base class drops them.
class Log {
 public:
  virtual ~Log() = default;
  // Words a note or a warning, and shows it.
  virtual void say(const Diagnostic & /*diagnostic*/) {}
  // Shows lines as they are.
  virtual void print(const std::string & /*lines*/) {}
  // Makes sure that the user sees all that has been said.
  virtual void flush() {}
};

class Engine {
 public:
  // The answer of the potential alone: the forces on this rank's atoms, and the energy of all.
  struct Response {
    Matrix3Xd forces;
    double energy = 0.0;
  };

  virtual ~Engine() = default;
  // This rank's atoms, with the forces that a minimiser would see.
  virtual Sample sample() = 0;
  virtual Response respond() = 0;
  // Whether any fix could add forces to the free atoms, or hold them still.
  virtual bool has_other_forces() const = 0;
  virtual double atoms() const = 0;  // Those of all ranks.
  // The potential's energy at the last evaluation of the user's atoms.
  virtual double energy() const = 0;
  // The calls of the potential so far, on the user's atoms and on clusters.
  virtual double force_evaluations() const = 0;

  virtual RunState run_state() const = 0;
  // Whether a timeout or a halt has come.
  virtual bool is_interrupted() = 0;
  // Runs `work`, which may evaluate clusters, and then gives the potential back to the user's
  // atoms.
  virtual void lend_force_field(const std::function<void()> &work) = 0;
  // Tells `work` how the minimisation has ended. A halt that has ended it does not stop the work.
  virtual void after_minimization(const std::function<void(RunEnd)> &work) = 0;
};

// The engine's loop over forces and output, while the plugin's solver steps it.
class EngineLoop : public Monitor {
 public:
  // This rank's atoms, with the forces of the last compute_forces().
  virtual Sample sample() = 0;
  // Leaves the potential's forces on all atoms, the clamped ones too, and returns its energy.
  // The force field may have evaluated other clusters since the last call.
  virtual double compute_forces() = 0;
  // This number changes whenever atoms have been reordered or have moved between ranks.
  virtual std::int64_t arrangement() const = 0;
  // Whether any fix could add forces to the free atoms, or hold them still.
  virtual bool has_other_forces() const { return false; }
  // Whether one has done so, which voids the solve.
  virtual bool is_constrained() const { return false; }
};

// Counts the free atoms on which the engine's forces differ from the potential's `response`.
Constraints count_constraints(Engine &engine, const Engine::Response &response, const Host &host,
                              const Communicator &ranks);

}  // namespace multipole_bc
