#pragma once

#include "clients/hosts.h"
#include "clients/sample_forces.h"
#include "clients/shell_field.h"
#include "tasks/relax.h"

namespace multipole_bc {

// Of the minimisation of the user's atoms.
enum class Ending { Converged, OutOfSteps, Interrupted };

// What a minimisation means for the iteration.
struct Round {
  Result result;
  int updates = 0;
  int remaining = 0;    // minimisations; with automatic order, one until the boundary has settled
  double change = 0.0;  // of the shell's displacements by the next update, relative
  bool has_outgrown_boundary = false;  // the defect changed so much that the count began anew
  bool is_cut_short = false;
  bool is_converged = false;    // neither cut short, nor stopped with force left
  bool keeps_boundary = false;  // for a minimisation that goes on where this one was cut
  bool fails_to_settle = false;
  Boundary proposed;
  Field proposed_shell;  // its field on Domain::coupled; empty if it was not needed
};

// The paper's moment iteration in the user's own atoms, around minimisations that someone else
// runs. All ranks call each method together, and a Failure leaves the atoms where they were.
class ClampedShell {
 public:
  struct Context {
    const Settings &settings;
    const Communicator &ranks;
    ForceField &force_field;
    Timers &timers;
  };

  // Starts at order 0.
  ClampedShell(const Context &context, const Sample &sample, const Frame &frame,
               const Vector3d &middle, const KnownHost &host);
  // From a restart file. It has no model until it is resumed.
  ClampedShell(const Context &context, ShellProgress progress)
      : context_(context), progress_(std::move(progress)) {}

  struct Break {
    const char *reason;
    bool keeps_host;
  };
  // Before a run. Nothing if the iteration goes on.
  std::optional<Break> resume(const Sample &sample, Hosts &hosts);
  // Applies the next boundary if `may_update` and one is due, and puts the clamped atoms in place.
  void place(const Sample &sample, bool may_update);

  // For each set of forces that the engine's minimiser is about to see.
  void keep_symmetric(const Sample &sample, const Eigen::Ref<Matrix3Xd> &forces);
  // With the plugin's own solver, in place of the engine's.
  SearchOutcome minimize(Simulation &simulation, const SearchLimits &limits);
  void note_compliance(double compliance);

  struct Evaluation {
    RelaxedCrystal relaxed;
    Engine::Response response;
  };
  // Throws Failure if the free atoms do not feel in the sample what they would in the infinite
  // crystal.
  Evaluation evaluate(Engine &engine) const;
  Round round_of(const RelaxedCrystal &relaxed, Ending ending) const;
  void conclude(const Round &round, const Defect &defect, double force_evaluations);

  // Filled on the first rank.
  ShellProgress gathered_progress() const;

  // These involve no other rank.
  const ShellProgress &progress() const { return progress_; }
  const Model &model() const { return model_.value(); }
  KnownHost host() const;
  const ChosenRegion &choice() const { return choice_; }
  int remaining() const;
  bool is_cut_short() const { return is_cut_short_; }  // the last minimisation
  bool is_boundary_moving() const { return moving_.has_value(); }

 private:
  // Where the last solve ended.
  struct Pause {
    std::vector<Site> vacant;
    Matrix3d projections;  // of the displacements
    Matrix3Xd extras;
    SearchState search_state;
  };

  State state_in_shell(const Sample &sample) const;
  SearchState take_search_state_from(const State &state);
  Boundary applied() const;
  bool has_shell_strayed(const Sample &sample) const;
  bool is_repeat_with_other_dipole(const Matrix3d &dipole) const;
  PointGroup symmetry_of(const State &state) const;
  void pin_shell(const Sample &sample) const;
  void place_clamped_atoms(const Sample &sample) const;

  Context context_;
  ShellProgress progress_;
  ChosenRegion choice_;
  std::optional<Model> model_;
  ShellField shell_;                // of the applied boundary
  Field proposed_shell_;            // empty if it is not known
  std::optional<Boundary> moving_;  // without moments, while the solver moves the shell
  std::optional<Pause> pause_;
  bool is_cut_short_ = false;
  int unsettled_rounds_ = 0;                // converged ones, since the boundary was last settled
  bool is_boundary_solved_ = false;         // along with the atoms, in this run
  bool may_be_symmetric_ = false;           // in this run of the engine's minimiser
  std::optional<Symmetriser> symmetriser_;  // for that run
};

}  // namespace multipole_bc
