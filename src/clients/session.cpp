#include "clients/session.h"

#include <cmath>
#include <utility>

#include "clients/growth_log.h"
#include "diagnostics/failure.h"
#include "solve/result_record.h"

namespace multipole_bc {
namespace {

// Summing the sample's energy in another order may change it by this share.
constexpr double resummed_energy = 1e-12;

Settings for_a_sample(Settings settings) {
  // An edge dislocation leaves a step in a cylinder's surface, so the free radius may have to
  // shrink.
  settings.placement.may_shrink = settings.line && settings.clamp == Clamp::Auto;
  return settings;
}

void append(Diagnostics &list, const Diagnostics &more) {
  list.insert(list.end(), more.begin(), more.end());
}

// The warnings of a solved defect and of the properties that have followed its solve.
Diagnostics warnings_of(const Findings &findings) {
  Diagnostics warnings = findings.outcome.solved.value().diagnostics;
  for (const PropertyReport &property : findings.properties) {
    merge_into(warnings, property.diagnostics);
  }
  return warnings;
}

std::optional<Diagnostic> error_of(const std::vector<PropertyReport> &properties) {
  for (const PropertyReport &property : properties) {
    if (property.error) return property.error;
  }
  return std::nullopt;
}

}  // namespace

Record CurrentOutputs::record() const {
  return record_of(result).set("unstable_modes", count_of_modes(unstable_modes)).add(properties);
}

Session::Session(Settings settings, Engine &engine, Log &log, KeptHosts &kept,
                 const Resources &resources)
    : settings_(for_a_sample(std::move(settings))),
      engine_(engine),
      log_(log),
      resources_(resources),
      choice_(settings_, kept, resources, [this] {
        outputs_.reset();
        last_.reset();
      }) {}

Resources Session::resources_with(GrowthMonitor &monitor) const {
  return {resources_.force_field, resources_.ranks, resources_.timers, monitor};
}

Diagnostics Session::not_yet_said(const Diagnostics &diagnostics) {
  Diagnostics fresh;
  for (const Diagnostic &one : diagnostics) {
    if (!one.is_said_once() || said_once_.insert(one.code).second) fresh.push_back(one);
  }
  return fresh;
}

void Session::warn(const Diagnostic &warning) {
  log_.say(warning);
  merge_into(run_warnings_, {warning});
}

void Session::begin_run(const RunPlan &plan) {
  const Timers::Scope timing(resources_.timers, Phase::Lattice);
  pending_.reset();
  const std::vector<double> last_masses = std::exchange(settings_.masses, plan.masses);
  const bool has_other_masses = !last_masses.empty() && last_masses != plan.masses;
  if (has_other_masses && outputs_) outputs_->properties = {};
  if (plan.relaxes_atoms() || !outputs_ || has_other_masses) last_.reset();
  GrowthLog progress(engine_, log_);
  ClientChoice::Opening opening = choice_.begin_run(engine_.sample(), plan, progress);
  if (!opening.is_new) return;
  said_once_.clear();
  append(opening.notes, client()->introduction());
  for (const Diagnostic &message : not_yet_said(opening.notes)) log_.say(message);
}

void Session::refresh() {
  if (client() != nullptr) client()->refresh(engine_, outputs_);
}

void Session::confirm_potential() {
  const std::optional<HostRecord> host = client()->host_record();
  if (host && !choice_.hosts().again(*host)) throw Failure(Code::potential_changed);
}

void Session::set_outputs(const Findings &findings) {
  CurrentOutputs &outputs = outputs_.emplace();
  if (!findings.outcome.solved) return;
  const SolvedDefect &solved = *findings.outcome.solved;
  const SampleFacts &sample = findings.outcome.sample;
  outputs.result = solved.result();
  outputs.updates = sample.updates.value_or(solved.crystal->updates);
  outputs.energy_per_atom = solved.model().host().energy_per_atom();
  if (solved.is_own_crystal()) outputs.replaced = sample.clamped_energy;
  outputs.unstable_modes = solved.stability.unstable_modes;
  for (const PropertyReport &property : findings.properties) {
    outputs.properties.add(property.record);
  }
  outputs.correct(sample.energy, engine_.atoms());
}

void Session::solve(const RunEnd &end) {
  expect(client() != nullptr, "a minimisation has begun");
  if (end.may_potential_differ) confirm_potential();
  outputs_.reset();
  pending_.reset();

  GrowthLog progress(engine_, log_);
  const Resources resources = resources_with(progress);
  Findings findings{client()->solve(engine_, end, resources), {}, run_warnings_};
  if (std::optional<SolvedDefect> &solved = findings.outcome.solved) {
    findings.properties = properties_after_solve(*solved, resources);
  }
  set_outputs(findings);
  pending_ = std::make_shared<const Findings>(std::move(findings));
  pending_notes_ = progress.held_notes();
}

Report Session::report_of(std::shared_ptr<const Findings> findings) {
  Report report;
  report.writes_files = findings->outcome.solved.has_value();
  report.history = client()->history();
  report.is_clamped = iteration() != nullptr;
  report.warnings = findings->run_warnings;
  report.findings = std::move(findings);
  return report;
}

Report Session::accept() {
  expect(pending_ != nullptr, "only a solve is accepted");
  const Outcome &outcome = pending_->outcome;
  client()->accept(outcome, outputs_.value(), engine_.force_evaluations());
  if (outcome.solved) last_ = pending_;
  Report report = report_of(std::exchange(pending_, nullptr));
  report.messages = outcome.notes;
  if (outcome.is_perfect_cell) {
    for (const Diagnostic &message : outcome.notes) {
      if (message.severity() == Severity::Warning) merge_into(report.warnings, {message});
    }
    report.messages = not_yet_said(report.messages);
    report.error = error_of(report.findings->properties);
    return report;
  }

  const SolvedDefect &solved = outcome.solved.value();
  append(report.messages, notes_on(solved.host));
  append(report.messages, pending_notes_);
  if (const Stability &stability = solved.stability; stability.modes_left_behind > 0) {
    report.messages.emplace_back(Code::escaped,
                                 Record{{"modes", Value::count(stability.modes_left_behind)},
                                        {"fall", Value::result_energy(stability.fall)}});
  }
  const Diagnostics warnings = warnings_of(*report.findings);
  append(report.messages, warnings);
  merge_into(report.warnings, warnings);
  report.messages = not_yet_said(report.messages);
  report.error = outcome.error;
  report.shows_summary = outcome.is_last && !outcome.error;
  if (!report.error) report.error = error_of(report.findings->properties);

  if (outcome.is_last && !solved.is_provisional) run_warnings_.clear();
  return report;
}

bool Session::is_minimized() {
  if (!last_) return false;
  const Outcome &outcome = last_->outcome;
  const double energy = engine_.respond().energy;
  return outcome.sample.ending == Ending::Converged && outcome.solved.value().is_complete() &&
         std::abs(energy - outcome.sample.energy) <= resummed_energy * std::abs(energy);
}

Report Session::report_of(Findings findings, PropertyReport command) {
  merge_into(findings.run_warnings, std::exchange(run_warnings_, {}));
  set_outputs(findings);
  outputs_.value().properties.add(command.record);
  Report report = report_of(std::make_shared<const Findings>(std::move(findings)));
  merge_into(report.warnings, warnings_of(*report.findings));
  merge_into(report.warnings, command.diagnostics);
  report.error = command.error;
  report.command = std::move(command);
  return report;
}

Report Session::compute(const char *key, const PropertyOfSolved &property) {
  if (outputs_) outputs_->properties.erase(key);
  if (!last_) throw Failure(Code::property_has_no_start, {{"property", Value::word(key)}});
  GrowthLog progress(engine_, log_);
  progress.go_live();
  const Resources resources = resources_with(progress);
  Findings findings = *last_;
  // Nothing has been said about a perfect cell, since there was nothing to solve.
  const Diagnostics said = findings.outcome.is_perfect_cell ? Diagnostics() : warnings_of(findings);
  SolvedDefect &solved = findings.outcome.solved.value();
  PropertyReport command = property(solved, resources);
  if (command.solved && command.solved->crystal != solved.crystal) {
    solved = *command.solved;
    findings.properties = properties_after_solve(solved, resources);
  }
  Diagnostics fresh = warnings_of(findings);
  for (const Diagnostic &one : said) remove_code(fresh, one.code);
  Report report = report_of(std::move(findings), std::move(command));
  report.messages = not_yet_said(fresh);

  last_ = report.findings;
  return report;
}

Report Session::compute(const char *key, const PropertyOfAtoms &property) {
  if (outputs_) outputs_->properties.erase(key);
  GrowthLog progress(engine_, log_);
  progress.go_live();
  const Resources resources = resources_with(progress);
  const Snapshot snapshot = client()->snapshot(engine_, resources);
  PropertyReport command = property(snapshot.problem, resources);
  Findings findings;
  SolvedDefect &solved = findings.outcome.solved.emplace(command.solved.value());
  findings.properties = properties_after_solve(solved, resources);
  findings.outcome.sample = snapshot.sample;
  findings.outcome.sample.energy = engine_.respond().energy;
  Diagnostics messages = notes_on(solved.host);
  append(messages, warnings_of(findings));
  Report report = report_of(std::move(findings), std::move(command));
  report.messages = not_yet_said(messages);
  report.shows_summary = true;
  return report;
}

Progress Session::save() {
  Progress progress{settings_, {}, {}, outputs_};
  if (client() != nullptr) client()->save(progress);
  return progress;
}

void Session::restore(Progress progress) {
  const std::optional<int> &order = settings_.method.order;
  if (!settings_.continues(progress.settings) ||
      (progress.shell && order && progress.shell->updates > *order)) {
    warn(Diagnostic(Code::restart_keywords_differ));
    return;
  }
  outputs_ = progress.outputs;
  choice_.restore(std::move(progress));
  said_once_ = {Code::host_found, Code::line_found};  // The earlier run has described the host.
}

}  // namespace multipole_bc
