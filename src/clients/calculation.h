#pragma once

#include <functional>
#include <memory>
#include <string>

#include "clients/progress.h"
#include "clients/sample.h"
#include "model/infinite_crystal.h"

namespace multipole_bc {

// The paper's moment iteration, around minimisations that someone else runs. Unless said otherwise,
// all ranks call each method together, and a Failure leaves the atoms where they were.
class Calculation {
 public:
  Calculation(Options options, const Communicator &ranks, ForceField &force_field, Ledger &ledger);

  struct Preparation {
    bool is_new = false;  // the sequence has started, or started over
    std::string reason;   // for starting over
    std::vector<std::string> warnings;
  };
  // Before a run: finds the host and the defect unless they are as before, applies the next
  // boundary if `may_update` and one is due, and puts the clamped atoms in place.
  Preparation prepare(const Sample &sample, const std::optional<Matrix3d> &declared_cell,
                      bool may_update);
  // Makes `boundary` the applied one, as a solver that moves the shell does after `steps` steps.
  void adopt(const Sample &sample, Boundary boundary, int steps, bool is_converged);
  // While such a solver runs, `current` gives its boundary. Empty: the boundary stands still.
  void follow(std::function<Boundary()> current) { moving_boundary_ = std::move(current); }
  void note_compliance(double compliance);
  // Sets the result for the atoms as they are.
  void evaluate(const Sample &sample);
  // Completes it with the potential's forces and energy in the sample itself. Throws Failure if the
  // free atoms do not feel there what they would in the infinite crystal.
  void confirm(const Sample &sample, double sample_energy);
  // Declares the last evaluation the end of a minimisation.
  void conclude(double force_evaluations);

  // The rest involves no other rank, except save().
  const Options &options() const { return options_; }
  const Progress *progress() const { return progress_ ? &*progress_ : nullptr; }
  // Minimisations still needed; with automatic order, one until the boundary has settled.
  int remaining() const;
  bool fails_to_settle() const;
  // Whether the last minimisation changed the defect so much that the count of updates began anew.
  bool has_outgrown_boundary() const { return has_outgrown_boundary_; }
  // Valid after prepare().
  const Domain &domain() const { return model_->domain; }
  Predictor &predictor() const { return model_->predictor; }
  bool is_boundary_moving() const { return static_cast<bool>(moving_boundary_); }

  std::vector<double> save() const;  // filled on rank 0
  // False if the numbers come from other options, and were dropped.
  bool restore(const std::vector<double> &numbers);

 private:
  struct Model {
    Model(const Host &host, const Progress &progress, const Communicator &ranks,
          ForceField &force_field, Ledger &ledger);
    Domain domain;
    Predictor predictor;
    InfiniteCrystal crystal;
    Field shell_field;  // of the applied boundary
  };

  std::string resume(const Sample &sample);
  void start(const Sample &sample, const Survey &survey, const Host &host);
  void start_from_atoms(const Sample &sample, const std::optional<Matrix3d> &declared_cell,
                        Preparation &preparation);
  void apply(Boundary boundary, int updates);
  bool is_repeat_with_other_dipole() const;
  void pin_shell(const Sample &sample) const;
  void place_clamped_atoms(const Sample &sample);

  Options options_;
  const Communicator &ranks_;
  ForceField &force_field_;
  Ledger &ledger_;
  std::optional<Progress> progress_;  // without a model it is from a restart file, fields whole
  std::unique_ptr<Model> model_;
  std::function<Boundary()> moving_boundary_;
  bool is_boundary_converged_ = false, has_outgrown_boundary_ = false;
  Boundary last_proposal_;  // from evaluate(), as are the next two
  Defect last_defect_;
  Matrix3Xd expected_forces_;  // on each free atom that is on a site; NaN for all others
};

}  // namespace multipole_bc
