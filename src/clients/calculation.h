#pragma once

#include "clients/conclusion.h"
#include "clients/periodic_cell.h"

namespace multipole_bc {

// What is to be said before a run.
struct Opening {
  bool is_new = false;  // a defect is seen for the first time, or its iteration starts over
  std::string reason;   // for starting over
  std::vector<std::string> warnings;
};

// How a minimisation has ended.
struct RunEnd {
  Ending ending = Ending::Converged;
  double max_force = 0.0;            // the largest component that the minimiser saw
  bool may_be_constrained = false;   // by forces other than the potential's
  bool runs_whole_sequence = false;  // so that only its last minimisation must meet the tolerance
  bool needs_model = false;          // even of a perfect crystal, for a file or a hop
};

// What saddle/multipole asks for.
struct HopRequest {
  struct Target {  // in the sample
    std::int64_t id;
    int type;
    Vector3d from, to;
  };
  std::vector<Target> targets;  // none if the atoms are near a saddle
  SearchLimits limits;
  bool wants_frames = false;
  // The ID of the user's atom that is nearest to a place in the sample.
  std::function<std::int64_t(const Vector3d &)> id_near;
};

// Follows the user's atoms from run to run. It decides whether they get a clamped shell, and
// whether the result comes from them or from the plugin's own crystal. All ranks call it together.
class Calculation {
 public:
  Calculation(Settings settings, const Communicator &ranks, ForceField &force_field,
              Timers &timers);
  Calculation(const Calculation &) = delete;
  Calculation &operator=(const Calculation &) = delete;

  // Before a run. It puts clamped atoms in place; a Failure leaves all where they were.
  Opening begin(const Sample &sample, const RunPlan &plan);
  // Brings the standing up to date with the atoms as they are, but solves nothing.
  void refresh(Engine &engine);
  // Throws Failure if the potential is no longer the one that the run began with.
  void confirm_potential();
  // For the atoms as a minimisation has left them. It sets the standing, and may be repeated.
  Conclusion finish(Engine &engine, const RunEnd &end, GrowthMonitor &monitor);
  // Moves the iteration on.
  void accept(const std::shared_ptr<const Conclusion> &accepted, double force_evaluations);

  // Whether the last minimisation has left the atoms as they are, under this potential.
  bool is_minimized(Engine &engine);
  // From those atoms, or with no targets from any. It sets the standing. Throws Failure if there is
  // no saddle, and Interruption if the monitor stops it.
  Conclusion find_hop(Engine &engine, const HopRequest &request, GrowthMonitor &monitor);
  bool has_conclusion() const { return last_ != nullptr; }

  Progress save() const;  // filled on the first rank
  // False if it comes from other options, and was dropped.
  bool restore(Progress progress);

  // The rest involves no other rank.
  const Settings &settings() const { return settings_; }
  const std::optional<Standing> &standing() const { return standing_; }
  // At most one of the two exists.
  ClampedShell *shell() { return shell_ ? &*shell_ : nullptr; }
  const ClampedShell *shell() const { return shell_ ? &*shell_ : nullptr; }
  const PeriodicCell *cell() const { return cell_ ? &*cell_ : nullptr; }
  std::vector<Stage> history() const;

 private:
  ClampedShell::Context context() const { return {settings_, ranks_, force_field_, timers_}; }
  void start_shell(const Sample &sample, const Frame &frame, const Vector3d &middle, KnownHost host,
                   Opening &opening);
  bool start_shell_if_room(const Sample &sample, const RecognisedDefect &recognised,
                           const RunPlan &plan, Opening &opening);
  void start(const Sample &sample, const RunPlan &plan, Opening &opening);
  bool is_to_be_inserted(const RecognisedDefect &recognised) const;
  void start_in(const Sample &sample, const Frame &frame, const RunPlan &plan, Opening &opening);
  void start_clamped(const Sample &sample, const Frame &frame, const RunPlan &plan,
                     Opening &opening);
  void start_unclamped(const Sample &sample, const Frame &frame, const RunPlan &plan,
                       Opening &opening);
  Conclusion finish_clamped(Engine &engine, const RunEnd &end, GrowthMonitor &monitor);
  Conclusion finish_unclamped(Engine &engine, const RunEnd &end, GrowthMonitor &monitor);
  void judge(Conclusion &conclusion, Engine &engine, GrowthMonitor &monitor);
  void adopt(Conclusion &conclusion, Grown grown, Engine &engine) const;
  Conclusion start_of_hop(Engine &engine, const Resources &resources);
  Conclusion conclude_through_saddle(Engine &engine, const HopRequest &request,
                                     const Resources &resources);
  Standing standing_of(const RelaxedCrystal &relaxed, Engine &engine, double sample_energy) const;
  double correction(const Standing &standing, Engine &engine, double sample_energy) const;

  Settings settings_;
  const Communicator &ranks_;
  ForceField &force_field_;
  Timers &timers_;
  Hosts hosts_;
  std::optional<ClampedShell> shell_;
  std::optional<PeriodicCell> cell_;
  std::optional<Standing> standing_;
  bool is_clamp_open_ = false;  // the cell was only looked at, and may have room for a shell
  bool is_new_core_ = false;    // no minimisation has begun on it
  std::shared_ptr<const Conclusion> last_;  // for a hop from there
};

}  // namespace multipole_bc
