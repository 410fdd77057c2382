#include "lammps/styles/growth_log.h"

#include <utility>

#include "io/summary.h"
#include "lammps/messages.h"
#include "timer.h"

namespace multipole_bc {
namespace {

// Reports come after this many seconds, and then ever more rarely.
constexpr double first_report = 2.0;
constexpr double report_growth = 1.2;
// A crystal of so many atoms may take longer than that before its first step.
constexpr double slow_atoms = 5e4;
// No one sets `timer every` higher.
constexpr int rarest_check = 100000;

}  // namespace

GrowthLog::GrowthLog(LAMMPS_NS::LAMMPS *lmp, const Communicator &ranks, Units units,
                     std::function<double()> force_evaluations)
    : lmp_(lmp),
      ranks_(ranks),
      units_(std::move(units)),
      force_evaluations_(std::move(force_evaluations)),
      start_(std::chrono::steady_clock::now()),
      next_report_(first_report) {}

double GrowthLog::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

// The timer has no time left if it is off, too. It looks at the clock only on the step that it has
// chosen, so every step is offered.
bool GrowthLog::is_interrupted() {
  LAMMPS_NS::Timer &timer = *lmp_->timer;
  if (timer.is_timeout()) return true;
  if (ranks_.any(timer.get_timeout_remain() > 0.0)) return false;
  timer.init_timeout();
  for (int step = 0; step <= rarest_check; ++step) {
    if (timer.check_timeout(step)) return true;
  }
  return false;
}

void GrowthLog::release() {
  is_live_ = true;
  log_text(lmp_, std::exchange(held_, {}));
  if (ranks_.rank() == 0) LAMMPS_NS::utils::flush_buffers(lmp_);
}

void GrowthLog::begin_station(const char *name) {
  held_ += text("multipole_bc solves the hop's %s\n", name);
}

void GrowthLog::begin_crystal(const Model &model) {
  steps_ = 0;
  held_ += describe_crystal(model, units_);
  if (is_live_ || model.atoms_in(model.domain().coupled) > slow_atoms) release();
}

void GrowthLog::end_step(double /*energy_drop*/, double force_norm) {
  ++steps_;
  const double now = seconds();
  if (now < next_report_) return;
  next_report_ = std::max(now + first_report, report_growth * now);
  held_ += describe_step(steps_, force_norm, now, units_);
  release();
}

void GrowthLog::end_crystal(const Result &result) {
  held_ += describe_crystal_result(result, units_);
  if (is_live_) release();
}

}  // namespace multipole_bc
