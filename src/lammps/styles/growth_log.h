#pragma once

#include <chrono>
#include <functional>
#include <string>

#include "io/context.h"
#include "lammps.h"
#include "tasks/converge.h"

namespace multipole_bc {

// Watches the plugin's own crystal: writes its progress to the log, and obeys `timer timeout`.
// The lines of a short solve are held back, since it may run in the middle of a thermo table.
class GrowthLog : public GrowthMonitor {
 public:
  GrowthLog(LAMMPS_NS::LAMMPS *lmp, const Communicator &ranks, Units units,
            std::function<double()> force_evaluations);

  bool is_interrupted() override;
  void begin_station(const char *name) override;
  void begin_crystal(const Model &model) override;
  void end_step(double energy_drop, double force_norm) override;
  void end_crystal(const Result &result) override;
  double force_evaluations() const override { return force_evaluations_(); }

  // From now on no line is held back.
  void release();
  const std::string &held_lines() const { return held_; }

 private:
  double seconds() const;

  LAMMPS_NS::LAMMPS *lmp_;
  const Communicator &ranks_;
  Units units_;
  std::function<double()> force_evaluations_;
  std::chrono::steady_clock::time_point start_;
  double next_report_;  // in seconds
  int steps_ = 0;
  bool is_live_ = false;
  std::string held_;
};

}  // namespace multipole_bc
