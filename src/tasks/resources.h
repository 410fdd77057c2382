#pragma once

#include "diagnostics/diagnostic.h"
#include "host/force_field.h"
#include "model/result.h"
#include "solvers/defect_landscape.h"

// These types hold what a calculation uses besides its input: the force field, the ranks, the
// timers and a monitor. The monitor follows the steps of docs/method.md, "Growing to a tolerance".
namespace multipole_bc {

/// Watches the plugin's own crystals as they are solved, and may stop them. This base class shows
/// nothing and never stops. All ranks must answer alike.
class GrowthMonitor : public Monitor {
 public:
  /// Whether the work is to end as soon as it can, with the best result so far.
  virtual bool is_interrupted() { return false; }
  bool begin_step() override { return !is_interrupted(); }
  /// Takes a line of progress from a property.
  virtual void note(const Diagnostic & /*note*/) {}
  /// Comes before each step of a whole task, which is Phase::Stability or a later phase.
  virtual void go_on_with(Phase /*task*/) {}
  /// These two come before and after the solve at each radius.
  virtual void begin_crystal(const Model & /*model*/) {}
  virtual void end_crystal(const Result & /*result*/) {}
  /// Takes the share of a Green's function that has been built, which begins at zero. No result can
  /// be had without that function, so an interruption ends its work only if this returns true.
  virtual bool may_abandon_green_function(double /*share*/) { return false; }
  /// The calls of the force field so far, if someone counts them.
  virtual double force_evaluations() const { return 0.0; }

  static GrowthMonitor &silent() {
    static GrowthMonitor monitor;
    return monitor;
  }
};

// Passes on the progress of a long task and its interruption, and keeps its steps out of the log.
class QuietMonitor : public Monitor {
 public:
  QuietMonitor(GrowthMonitor &monitor, Phase task) : monitor_(monitor), task_(task) {}
  bool begin_step() override {
    monitor_.go_on_with(task_);
    return !monitor_.is_interrupted();
  }
  // Throws Interruption if the work is to end. All ranks call this together.
  void go_on() {
    if (!begin_step()) throw Interruption();
  }

 private:
  GrowthMonitor &monitor_;
  Phase task_;
};

/// What a calculation works with. A force field alone will do, on one rank and in silence.
/// A result refers to the `ranks` and the `timers`, so those two must outlive it.
struct Resources {
  Resources(ForceField &its_force_field, const Communicator &its_ranks = Communicator::alone(),
            Timers &its_timers = Timers::switched_off(),
            GrowthMonitor &its_monitor = GrowthMonitor::silent())
      : force_field(its_force_field), ranks(its_ranks), timers(its_timers), monitor(its_monitor) {}

  ForceField &force_field;
  const Communicator &ranks;
  Timers &timers;
  GrowthMonitor &monitor;
};

}  // namespace multipole_bc
