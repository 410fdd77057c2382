#include "io/reporter.h"

#include "diagnostics/failure.h"
#include "io/dump.h"
#include "io/summary.h"
#include "record/yaml.h"

namespace multipole_bc {
namespace {

// The frames of a property, or the states of a search, have the time steps 0, 1, 2 and so on.
std::string dump_of(const Report &report, std::int64_t timestep) {
  const SolvedDefect &solved = report.findings->outcome.solved.value();
  std::string dump;
  std::int64_t number = 0;
  if (report.command && !report.command->frames.empty()) {
    for (const auto &frame : report.command->frames) dump += to_dump(*frame, number++);
  } else if (solved.search) {
    for (const FoundState &state : solved.search->states) dump += to_dump(*state.crystal, number++);
  } else {
    dump = to_dump(*solved.crystal, timestep);
  }
  return dump;
}

}  // namespace

Reporter::Reporter(Log &log, const Communicator &ranks, const std::optional<std::string> &file,
                   const std::optional<std::string> &dump)
    : log_(log) {
  if (file) file_.emplace(*file, ranks);
  if (dump) dump_.emplace(*dump, ranks);
  check_files();
}

void Reporter::check_files() const {
  if (file_) file_->check_writable();
  if (dump_) dump_->check_writable();
}

void Reporter::write(const Report &report, const RunFacts &facts) const {
  for (const Diagnostic &message : report.messages) log_.say(message);
  if (report.shows_summary) {
    log_.print(summarise(report.findings->outcome, facts));
    for (const PropertyReport &property : report.findings->properties) log_.print(property.summary);
  }
  if (report.command) {
    for (const Diagnostic &warning : report.command->diagnostics) log_.say(warning);
    log_.print(report.command->summary);
  }
  if (report.writes_files && file_) file_->replace(to_yaml(record_of(report, facts)));
  if (report.writes_files && dump_) dump_->replace(dump_of(report, facts.timestep));
  if (report.error) throw Failure(*report.error);
}

}  // namespace multipole_bc
