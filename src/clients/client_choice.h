#pragma once

#include <functional>

#include "clients/clamped_shell.h"
#include "clients/periodic_cell.h"

namespace multipole_bc {

// Decides before each run whether the user's atoms get a clamped shell, and whether they still have
// the defect of the last run. It holds the one client that follows them. All ranks call it
// together. See docs/fix_multipole_bc.md for the keyword clamp.
class ClientChoice {
 public:
  // `forget_results` is called as soon as the last results no longer belong to the atoms.
  ClientChoice(const Settings &settings, KeptHosts &kept, const Resources &resources,
               std::function<void()> forget_results)
      : settings_(settings),
        resources_(resources),
        hosts_(kept, resources),
        forget_results_(std::move(forget_results)) {}

  struct Opening {
    bool is_new = false;  // Whether a defect is seen for the first time, or its iteration restarts.
    Diagnostics notes;    // They say why it restarts, and how the atoms were read.
  };
  // It puts clamped atoms in place. A Failure leaves all atoms where they were.
  // `monitor` watches the Green's function of a new shell being built.
  Opening begin_run(const Sample &sample, const RunPlan &plan, GrowthMonitor &monitor);
  void restore(Progress progress);

  // It is null before the first run, and in dynamics of atoms that form no lattice.
  Client *client();
  Hosts &hosts() { return hosts_; }

 private:
  void resume_shell(const Sample &sample, const RunPlan &plan, Opening &opening);
  // These return whether the defect is new.
  bool start(const Sample &sample, const RunPlan &plan, Diagnostics &notes);
  bool start_as_it_is(const Sample &sample, const RunPlan &plan);
  bool start_in(const Sample &sample, const SampleLayout &layout, const RunPlan &plan);
  bool start_unclamped(const Sample &sample, const SampleLayout &layout, const RunPlan &plan,
                       std::optional<RecognisedDefect> fresh);
  std::optional<RecognisedDefect> buried_defect(const Sample &sample,
                                                const SampleLayout &layout) const;
  void start_clamped(const Sample &sample, const SampleLayout &layout, const RunPlan &plan);
  bool start_shell_if_room(const Sample &sample, const RecognisedDefect &recognised,
                           const RunPlan &plan);
  // Returns whether the atoms' own lattice can hold no shell, and the result does not need it.
  bool does_without_shell(const Failure &failure) const;
  void start_shell(const Sample &sample, const SampleLayout &layout, const Vector3d &middle,
                   KnownHost host);

  const Settings &settings_;
  Resources resources_;
  Hosts hosts_;
  std::function<void()> forget_results_;
  Species species_;  // They are measured before each run.
  // At most one of the two exists.
  std::optional<ClampedShell> shell_;
  std::optional<PeriodicCell> cell_;
  bool is_cell_provisional_ = false;  // The cell was only looked at, and may have room for a shell.
  bool is_core_untouched_ = false;    // No minimisation has begun on this defect.
};

}  // namespace multipole_bc
