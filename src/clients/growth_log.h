#pragma once

#include <chrono>
#include <optional>

#include "clients/engine.h"
#include "tasks/resources.h"

namespace multipole_bc {

// Watches the plugin's own crystals for an engine: it tells the log of their progress, and obeys
// the engine's timeout. It holds back the notes of a short solve, because that may run in the
// middle of a table that the engine is printing.
class GrowthLog : public GrowthMonitor {
 public:
  GrowthLog(Engine &engine, Log &log);

  bool is_interrupted() override { return engine_.is_interrupted(); }
  void note(const Diagnostic &note) override;
  void go_on_with(Phase search) override;
  void begin_crystal(const Model &model) override;
  bool may_abandon_green_function(double share) override;
  void end_step(double energy_drop, double force_norm) override;
  void end_crystal(const Result &result) override;
  double force_evaluations() const override { return engine_.force_evaluations(); }

  // Says what has been held back, and from now on holds back nothing.
  void go_live();
  const Diagnostics &held_notes() const { return held_; }

 private:
  double seconds() const;
  // Returns the seconds since the start, if it is time for another line of progress.
  std::optional<double> time_to_report();

  Engine &engine_;
  Log &log_;
  std::chrono::steady_clock::time_point start_;
  double next_report_;                 // It is in seconds from the start.
  double green_function_begun_ = 0.0;  // So is this.
  int steps_ = 0;
  bool is_live_ = false;
  Diagnostics held_;
};

}  // namespace multipole_bc
