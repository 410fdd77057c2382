#pragma once

#include "clients/progress.h"
#include "clients/sample_forces.h"
#include "clients/shell_field.h"

// The paper's iteration in the user's own atoms: minimise inside a clamped shell, read the moments,
// and clamp the shell to their far field. See docs/method.md, "The iteration".
namespace multipole_bc {

// A host whose lattice is within this strain of the stress-free one is that one. The probes find
// the lattice to about that.
constexpr double stress_free_strain = 1e-8;

// What one minimisation means for the iteration.
struct Round {
  Result result;  // That of the sample itself.
  Defect defect;  // The one that its atoms now form.
  int updates = 0;
  // The minimisations still to come. With an automatic order it is one until the boundary settles.
  int remaining = 0;
  double change = 0.0;                 // The share by which the next update would move the shell.
  bool has_outgrown_boundary = false;  // The defect has changed so much that the count began anew.
  bool is_cut_short = false;           // The minimiser ran out of steps or was stopped.
  bool is_converged = false;           // It was neither cut short, nor stopped with force left.
  bool keeps_boundary = false;         // The next minimisation goes on where this one was cut.
  bool fails_to_settle = false;        // An automatic order has used up its updates.
  Boundary proposed;
  Field proposed_shell;  // Its field on Domain::coupled. It is empty if it was not needed.
};

// Keeps the boundary from one minimisation to the next, which the engine runs. All ranks call each
// method together, and a Failure leaves the atoms where they were.
class MomentIteration {
 public:
  // Starts at order 0. `middle` is the mean position of the sample's atoms.
  MomentIteration(const Settings &settings, const Resources &resources, const Sample &sample,
                  const SampleLayout &layout, const Vector3d &middle, const KnownHost &host);
  // Goes on from a restart file. It has no model until it is resumed.
  MomentIteration(const Settings &settings, const Resources &resources, ShellProgress progress)
      : settings_(settings), resources_(resources), progress_(std::move(progress)) {}

  // Why an iteration cannot go on.
  struct Break {
    const char *cause;  // It is one of the words of Code::starting_over.
    bool keeps_host;
  };
  // Comes before each later run. It returns nothing if the iteration goes on.
  std::optional<Break> resume(const Sample &sample, Hosts &hosts);
  // Applies the next boundary if `may_update` and one is due, and puts the clamped atoms in place.
  void place(const Sample &sample, bool may_update);

  // Takes asymmetric round-off out of each set of forces that the engine's minimiser is to see.
  void keep_symmetric(const Sample &sample, const Eigen::Ref<Matrix3Xd> &forces);
  // Minimises with the plugin's own solver, in place of the engine's.
  SearchOutcome minimize(EngineLoop &loop, const SearchLimits &limits);
  // The error estimate weighs the remaining force with the largest compliance that was noted.
  void note_compliance(double compliance);

  // The atoms as they are, in the infinite crystal and in the engine.
  struct Evaluation {
    RelaxedCrystal relaxed;
    Engine::Response response;
  };
  // Throws Failure if the free atoms feel other forces in the sample than in the infinite crystal.
  Evaluation evaluate(Engine &engine) const;
  Round round_of(const RelaxedCrystal &relaxed, Ending ending) const;
  // Makes the round part of the history, and its proposed boundary the next one.
  void conclude(Round round, double force_evaluations);

  // Only the first rank gets the data of all ranks.
  ShellProgress gathered_progress() const;

  // These involve no other rank.
  const ShellProgress &progress() const { return progress_; }
  const Model &model() const { return model_.value(); }
  const KnownHost &host() const { return host_; }
  const ChosenRegion &choice() const { return choice_; }
  const std::optional<StartingSite> &start() const { return start_; }
  int remaining() const;
  bool is_cut_short() const { return is_cut_short_; }  // Whether the last minimisation was.
  bool is_boundary_moving() const { return moving_.has_value(); }

 private:
  // Where the plugin's solver last ended, so that it can go on with what it had learnt.
  struct Pause {
    std::vector<Site> vacant;
    Matrix3d projections;  // They are a fingerprint of the displacements.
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

  const Settings &settings_;
  Resources resources_;
  ShellProgress progress_;
  KnownHost host_;
  ChosenRegion choice_;
  std::optional<StartingSite> start_;  // It lasts until the user moves the defect.
  std::optional<Model> model_;
  ShellField shell_;      // The field of the applied boundary.
  Field proposed_shell_;  // That of the proposed one. It is empty if it is not known.
  // While the plugin's solver moves the shell, this is the boundary, without its moments.
  std::optional<Boundary> moving_;
  std::optional<Pause> pause_;
  bool is_cut_short_ = false;
  int unsettled_rounds_ = 0;  // The converged rounds since the boundary was last settled.
  // These three hold for one run. The solver may have found the boundary along with the atoms, or
  // the engine's minimiser may have a symmetry to keep.
  bool is_boundary_solved_ = false;
  bool may_be_symmetric_ = false;
  std::optional<Symmetriser> symmetriser_;
};

}  // namespace multipole_bc
