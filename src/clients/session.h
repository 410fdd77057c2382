#pragma once

#include <set>

#include "clients/client_choice.h"
#include "clients/report.h"

namespace multipole_bc {

// A property that a command asks for. It is a function of the solved defect, or else of the defect
// as the atoms show it. In the second case it must solve the defect, and put that into its report.
using PropertyOfSolved = std::function<PropertyReport(const SolvedDefect &, const Resources &)>;
using PropertyOfAtoms = std::function<PropertyReport(const Problem &, const Resources &)>;

// Follows the user's atoms from run to run. It keeps the last results, and decides what is said
// about them. It reaches either client through their interface, and knows no property. All ranks
// call it together. See docs/architecture.md, "One minimisation".
class Session {
 public:
  // `kept` has the hosts of earlier sessions, and must outlive this one.
  Session(Settings settings, Engine &engine, Log &log, KeptHosts &kept, const Resources &resources);
  Session(const Session &) = delete;
  Session &operator=(const Session &) = delete;

  // Comes before each run, and announces a new defect. A Failure leaves all atoms where they were.
  void begin_run(const RunPlan &plan);
  // Brings the outputs up to date with the atoms as they are, but solves nothing.
  void refresh();
  // Solves the defect as a minimisation has left it, and sets the outputs. It may be repeated,
  // since the engine can ask for the outputs before it ends the run.
  void solve(const RunEnd &end);
  // Makes the last solve the one that stands, and moves the iteration on.
  Report accept();

  // Whether the last minimisation has converged and left the atoms as they are now.
  bool is_minimized();
  bool has_solved_defect() const { return last_ != nullptr; }
  // `key` is the property's key in the record. Its old value goes, even if the property fails.
  Report compute(const char *key, const PropertyOfSolved &property);
  Report compute(const char *key, const PropertyOfAtoms &property);

  // Says a warning about the run, and keeps it for the YAML file of the next result.
  void warn(const Diagnostic &warning);

  Progress save();  // Only the first rank gets the data of all ranks.
  void restore(Progress progress);

  // These involve no other rank.
  const Settings &settings() const { return settings_; }
  const std::optional<CurrentOutputs> &outputs() const { return outputs_; }
  Client *client() { return choice_.client(); }
  // It is null unless the atoms have a clamped shell.
  MomentIteration *iteration() { return client() != nullptr ? client()->iteration() : nullptr; }

 private:
  Resources resources_with(GrowthMonitor &monitor) const;
  void confirm_potential();
  void set_outputs(const Findings &findings);
  Diagnostics not_yet_said(const Diagnostics &diagnostics);
  Report report_of(std::shared_ptr<const Findings> findings);
  Report report_of(Findings findings, PropertyReport command);

  Settings settings_;
  Engine &engine_;
  Log &log_;
  Resources resources_;
  ClientChoice choice_;
  std::optional<CurrentOutputs> outputs_;
  std::shared_ptr<const Findings> last_;  // Properties start from these.
  // The last solve and the progress of its own crystals, until the solve is accepted.
  std::shared_ptr<const Findings> pending_;
  Diagnostics pending_notes_;
  std::set<Code> said_once_;  // These have been said about the present defect.
  Diagnostics run_warnings_;  // They have been said, and wait for a result to go with.
};

}  // namespace multipole_bc
