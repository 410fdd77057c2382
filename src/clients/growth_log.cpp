#include "clients/growth_log.h"

#include <utility>

namespace multipole_bc {
namespace {

// A step is reported after so many seconds, which is when a user begins to wonder. The pauses then
// grow by this factor, so that a long solve does not flood the log.
constexpr double first_report = 2.0;
constexpr double report_growth = 1.2;
// A crystal of so many atoms may take longer than that before its first step.
constexpr double slow_atoms = 5e4;

}  // namespace

GrowthLog::GrowthLog(Engine &engine, Log &log)
    : engine_(engine),
      log_(log),
      start_(std::chrono::steady_clock::now()),
      next_report_(first_report) {}

void GrowthLog::go_live() {
  is_live_ = true;
  for (const Diagnostic &note : std::exchange(held_, {})) log_.say(note);
  log_.flush();
}

void GrowthLog::note(const Diagnostic &note) {
  held_.push_back(note);
  if (is_live_) go_live();
}

void GrowthLog::begin_crystal(const Model &model) {
  const Domain &domain = model.domain();
  steps_ = 0;
  note(
      Diagnostic(Code::crystal_begun, {{"radius", Value::length(domain.free.radius())},
                                       {"atoms", Value::count(model.atoms_in(domain.coupled))},
                                       {"free_atoms", Value::count(model.atoms_in(domain.free))}}));
  if (model.atoms_in(domain.coupled) > slow_atoms) go_live();
}

double GrowthLog::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

std::optional<double> GrowthLog::time_to_report() {
  const double now = seconds();
  if (now < next_report_) return std::nullopt;
  next_report_ = std::max(now + first_report, report_growth * now);
  return now;
}

void GrowthLog::go_on_with(Phase task) {
  const std::optional<double> now = time_to_report();
  if (!now) return;
  note(Diagnostic(Code::search_goes_on,
                  {{"is_path", Value::flag(task == Phase::Path)},
                   {"task", Value::word(Timers::names.at(static_cast<std::size_t>(task)))},
                   {"seconds", Value::number(*now, Unit::Seconds)}}));
  go_live();
}

void GrowthLog::end_step(double /*energy_drop*/, double force_norm) {
  ++steps_;
  const std::optional<double> now = time_to_report();
  if (!now) return;
  note(Diagnostic(Code::crystal_step, {{"step", Value::count(steps_)},
                                       {"force", Value::force(force_norm)},
                                       {"seconds", Value::number(*now, Unit::Seconds)}}));
  go_live();
}

// A Green's function that is built in a moment is worth its result, however late that is.
bool GrowthLog::may_abandon_green_function(double share) {
  if (share == 0.0) green_function_begun_ = seconds();
  if (seconds() < green_function_begun_ + first_report) return false;
  if (const std::optional<double> now = time_to_report()) {
    note(Diagnostic(Code::building_green_function,
                    {{"percent", Value::number(100.0 * share)},
                     {"seconds", Value::number(*now, Unit::Seconds)}}));
    go_live();
  }
  return true;
}

void GrowthLog::end_crystal(const Result &result) {
  note(
      Diagnostic(Code::crystal_finished, {{"energy", Value::result_energy(result.formation_energy)},
                                          {"error", Value::result_energy(result.error.total())}}));
}

}  // namespace multipole_bc
