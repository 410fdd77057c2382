#include "io/deck_record.h"

#include <cmath>

#include "record/yaml.h"
#include "solve/result_record.h"

namespace multipole_bc {
namespace {

// Four decimals are more than a clock or a peak of memory can tell.
Record record_of(const Timers::Account &account, Unit unit) {
  Record record;
  for (int phase = 0; phase < Timers::phases; ++phase) {
    record.set(Timers::names[phase], Value::number(std::round(1e4 * account[phase]) / 1e4, unit));
  }
  return record;
}

}  // namespace

Record record_of(const Report &report, const RunFacts &facts) {
  const Outcome &outcome = report.findings->outcome;
  const SolvedDefect &solved = outcome.solved.value();
  Record record = record_of(solved);
  Record last = record.only({"versions", "units", "settings"});
  for (const auto &entry : last.entries()) record.erase(entry.first);

  record.set("diagnostics", list_of(report.warnings, solved.settings.result_units()));
  if (const std::optional<double> &energy = outcome.sample.cell_energy) {
    record.set("cell_formation_energy", Value::result_energy(*energy));
  }
  record.set("force_evaluations", Value::count(facts.force_evaluations));
  record.set("atoms_evaluated", Value::count(facts.atoms_evaluated));
  record.set("history", list_of(report.history, solved.model().crystal()));
  for (const PropertyReport &property : report.findings->properties) record.add(property.record);
  if (report.command) record.add(report.command->record);

  last.set("versions.lammps", Value::text(facts.lammps_version));
  last.set("settings", Record{{"pair_style", Value::text(facts.pair_style)},
                              {"atoms", Value::count(facts.atoms)},
                              {"clamp", Value::text(report.is_clamped ? "yes" : "no")}}
                           .add(last["settings"].as_record()));
  last.set("seconds", record_of(facts.seconds, Unit::Seconds));
  last.set("megabytes", record_of(facts.megabytes, Unit::Megabytes));
  // The settings come after all that a reader needs, so a file that has their last key has lost no
  // result.
  const Record types = value_types(Record(record).add(last));
  return record.set("value_types", types).add(last);
}

}  // namespace multipole_bc
