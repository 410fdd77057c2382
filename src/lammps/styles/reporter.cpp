#include "lammps/styles/reporter.h"

#include <utility>

#include "atom.h"
#include "force.h"
#include "io/dump.h"
#include "io/hop_report.h"
#include "io/summary.h"
#include "io/yaml.h"
#include "lammps/deck.h"
#include "lammps/messages.h"
#include "update.h"

namespace multipole_bc {
namespace {

// Whether the iteration asks for no more minimisations.
bool is_last(const Conclusion &conclusion) {
  return !conclusion.round || conclusion.round->remaining == 0 || conclusion.growth ||
         conclusion.is_complete();
}

}  // namespace

Reporter::Reporter(LAMMPS_NS::LAMMPS *lmp, const Calculation &calculation,
                   const Communicator &ranks, const Timers &timers, const FixArguments &arguments)
    : lmp_(lmp), calculation_(calculation), timers_(timers) {
  if (arguments.file) file_.emplace(*arguments.file, ranks);
  if (arguments.dump) dump_.emplace(*arguments.dump, ranks);
  check_files();
}

Units Reporter::units() const {
  Units units = units_of(lmp_);
  units.is_per_length = calculation_.settings().line.has_value();
  return units;
}

void Reporter::check_files() const {
  if (file_) file_->check_writable();
  if (dump_) dump_->check_writable();
}

void Reporter::warn_about(const Doubt &doubt) const {
  if (doubt) warn(lmp_, *doubt);
}

void Reporter::describe(const KnownHost &host) {
  if (!std::exchange(is_host_described_, true)) log_text(lmp_, describe_host(host, units()));
}

void Reporter::begin(const Opening &opening) {
  if (opening.is_new) {
    is_host_described_ = is_host_doubted_ = has_warned_of_shell_ = has_warned_of_mismatch_ = false;
  }
  const ClampedShell *shell = calculation_.shell();
  const PeriodicCell *cell = calculation_.cell();
  if (opening.is_new && shell != nullptr) {
    if (!opening.reason.empty()) {
      log_text(lmp_, "multipole_bc starts over at order 0, since " + opening.reason + "\n");
    }
    describe(shell->host());
    log_text(lmp_, describe_sample(*shell, units()));
    warn_about(doubt_several_defects(*shell, calculation_.settings()));
  } else if (opening.is_new && cell != nullptr &&
             (cell->progress().recognised.defect.size() > 0 || cell->inserts_dislocation())) {
    if (cell->host()) describe(*cell->host());
    log_text(lmp_, describe_sample(*cell));
  }
  for (const std::string &warning : opening.warnings) warn(lmp_, warning);
}

Doubt Reporter::inspect_host(const Conclusion &conclusion, ForceField &force_field) const {
  if (is_host_doubted_ || conclusion.is_perfect_cell()) return {};
  return doubt_stress(conclusion, force_field, units());
}

void Reporter::warn_about(const Conclusion &conclusion, const Doubt &stress) {
  const Units units = this->units();
  for (const std::string &warning : conclusion.warnings) warn(lmp_, warning);
  warn_about(stress);
  if (!std::exchange(is_host_doubted_, true)) {
    warn_about(doubt_small_cell(conclusion));
    warn_about(doubt_lattice_fit(conclusion, units));
    warn_about(doubt_elastic_spread(conclusion));
    warn_about(doubt_decoration(conclusion));
  }
  warn_about(doubt_pressed_cell(conclusion));
  // A clamped sample's own result does not stand for long if the plugin's crystal is to follow.
  const bool is_provisional = holds_summary_ && conclusion.tolerance && !conclusion.is_complete() &&
                              conclusion.ending == Ending::Converged && !conclusion.growth;
  if (!has_warned_of_shell_ && !is_provisional) {
    const Doubt near_shell = doubt_defect_near_shell(conclusion, units);
    has_warned_of_shell_ = near_shell.has_value();
    warn_about(near_shell);
  }
  if (conclusion.is_complete()) {
    warn_about(doubt_anisotropy(conclusion));
    warn_about(doubt_green_function(conclusion));
    warn_about(doubt_window(conclusion));
  }
  if (is_last(conclusion) && !has_warned_of_mismatch_) {
    const Doubt mismatch = doubt_mismatch(conclusion, units);
    has_warned_of_mismatch_ = mismatch.has_value();
    warn_about(mismatch);
  }
  warn_about(doubt_constraints(conclusion));
  warn_about(doubt_core(conclusion, units));
  warn_about(doubt_stability(conclusion,
                             calculation_.settings().stability_in(conclusion.host.host().crystal)));
  warn_about(doubt_convergence(conclusion, units));
  warn_about(doubt_shortfall(conclusion, units));
}

Context Reporter::context_after(const Effort &effort) const {
  return {MULTIPOLE_BC_VERSION,
          lmp_->version,
          lmp_->force->pair_style,
          units(),
          static_cast<double>(lmp_->atom->natoms),
          calculation_.settings().max_atoms.value_or(Settings::default_max_atoms),
          effort.force_evaluations,
          timers_.seconds(),
          timers_.megabytes(),
          effort.atoms_evaluated};
}

void Reporter::conclude(const Conclusion &conclusion, const Notes &notes, const Effort &effort) {
  const Settings &settings = calculation_.settings();
  const Context context = context_after(effort);
  const std::optional<Round> &round = conclusion.round;
  const bool is_perfect_cell = conclusion.is_perfect_cell();
  if (round && round->has_outgrown_boundary) {
    log_text(lmp_, "multipole_bc starts over at order 0, since the defect's dipole has changed\n");
  }
  if (round) log_text(lmp_, describe_round(conclusion, settings, context.units));
  if (is_perfect_cell) {
    log_text(lmp_, describe_perfect(*conclusion.recognised));
  } else {
    describe(conclusion.host);
    log_text(lmp_, notes.crystal_lines + describe_escape(conclusion.stability, context.units));
    warn_about(conclusion, notes.stress);
  }
  if (file_ && !holds_files_) file_->replace(to_yaml(conclusion, calculation_, context));
  if (dump_ && !holds_files_)
    dump_->replace(to_dump(conclusion.solved.value(), lmp_->update->ntimestep));
  if (round && round->fails_to_settle) {
    throw Failure(Code::boundary_does_not_settle, {{"updates", Value::count(max_auto_updates)},
                                                   {"change", Value::number(round->change)}});
  }
  if (is_perfect_cell) return;
  summary_ = summarise(conclusion, context);
  if (!holds_summary_) release_summary(is_last(conclusion));
}

void Reporter::conclude_hop(const Conclusion &conclusion, const Doubt &stress, bool is_start_new,
                            const Effort &effort) {
  const Context context = context_after(effort);
  if (is_start_new) {
    describe(conclusion.host);
    warn_about(conclusion, stress);
    log_text(lmp_, summarise(conclusion, context));
  }
  if (conclusion.is_perfect_cell()) warn_about(doubt_small_cell(conclusion));
  for (const std::string &doubt : doubt_hop(conclusion, context.units)) warn(lmp_, doubt);
  log_text(lmp_, summarise_hop(conclusion, context));
  if (file_) file_->replace(to_yaml(conclusion, calculation_, context));
  if (dump_) dump_->replace(to_dump(conclusion.hop.value().hop.trail));
}

void Reporter::release_summary(bool print) {
  holds_summary_ = false;
  if (print) log_text(lmp_, summary_);
  summary_.clear();
}

}  // namespace multipole_bc
