#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "clients/engine.h"
#include "host/force_field.h"
#include "lammps.h"
#include "lammps/probe/mliap_tables.h"
#include "lammps/probe/stand_ins.h"
#include "parallel/communicator.h"

namespace multipole_bc {

// The running pair style, as the core's ForceField. See docs/architecture.md, "Probing".
//
// Evaluating a cluster leaves the user's atoms alone. It overwrites the energies and virials that
// the pair style has tallied, and without a shortcut also LAMMPS's neighbour lists.
// return_to_sample() restores both.
class PairForces : public ForceField {
 public:
  // What the pair style is asked to tally, as LAMMPS's eflag and vflag.
  struct Tallies {
    int energy = 0, virial = 0;
  };

  PairForces(LAMMPS_NS::LAMMPS *lmp, const Communicator &ranks) : lmp_(lmp), ranks_(ranks) {}

  double cutoff() const override;
  std::unique_ptr<HeldCluster> hold(const Cluster &cluster) override;
  Shortcut offered_shortcut() const override;
  std::vector<int> types_in_use() const override;
  void mute(bool is_muted) override { is_muted_ = is_muted; }
  // Returns how many evaluations the plugin has asked of the pair style.
  double evaluations() const { return evaluations_; }
  // Returns the number of atoms in all those evaluations, over all ranks. The call is collective.
  double atoms_evaluated() const { return ranks_.sum(atoms_evaluated_); }

  // Call this before each run, when the sample has no neighbour lists yet. It reads the per-atom
  // values that the stand-in atoms will get.
  void begin_run();
  const std::vector<PerAtomArray> &per_atom_arrays() const { return per_atom_arrays_; }
  // Call this after distribute_atoms(). The lists of a trial will be built for the present
  // positions.
  void note_ghosts_made();
  // `trial` will run once, before the next cluster of this run is held. The sample must have
  // ghosts.
  void before_first_cluster(std::function<void()> trial) { trial_ = std::move(trial); }
  // Returns the forces and energies of this rank's atoms of the sample, for such a trial. LAMMPS's
  // own forces stay as they are.
  Response respond_in_sample();

  // Returns the pair energy of the last evaluation of the sample. The call is collective.
  double energy() const;
  // Call this when LAMMPS has built the sample's neighbour lists.
  void note_lists_built();
  // Returns whether a cluster has been evaluated since the sample last was, so that the lists and
  // tallies may be the cluster's.
  bool is_away() const { return sample_tallies_.has_value(); }
  // Restores the sample's lists and tallies, and returns the forces that the pair style alone
  // exerts in the sample. LAMMPS's own forces stay as they are. The lists are valid for the present
  // step.
  Engine::Response return_to_sample();

 private:
  class Held;
  class HeldWhole;
  class HeldWithShortcut;

  std::unique_ptr<HeldCluster> show(const Cluster &cluster);
  Tallies tallies() const;
  void build_lists();
  void build_sample_lists();
  void compute(Tallies tallies);

  LAMMPS_NS::LAMMPS *lmp_;
  const Communicator &ranks_;
  std::vector<PerAtomArray> per_atom_arrays_;
  double evaluations_ = 0.0, atoms_evaluated_ = 0.0;
  MliapTables mliap_tables_;
  std::function<void()> trial_;
  bool is_holding_ = false, has_lists_ = false, is_muted_ = false;
  bool has_runs_lists_ = false;  // Whether the lists are still those that LAMMPS built.
  // These are set while is_away(), and say what the sample's evaluation had tallied.
  std::optional<Tallies> sample_tallies_;
  // The sample's lists belong to these positions of the owned and ghost atoms, and to this box.
  Matrix3Xd listed_positions_;
  BoxBounds listed_box_;
};

// Returns a view of the positions of this rank's owned and ghost atoms.
Eigen::Map<Matrix3Xd> all_positions(LAMMPS_NS::LAMMPS *lmp);
// Zeroes the forces on the owned and ghost atoms.
void clear_forces(LAMMPS_NS::LAMMPS *lmp);
// Returns a view of the forces on this rank's owned atoms.
Eigen::Map<Matrix3Xd> owned_forces(LAMMPS_NS::LAMMPS *lmp);
// Adds the forces on ghosts to their owners and zeroes them, so that a second call adds nothing.
void collect_forces(LAMMPS_NS::LAMMPS *lmp);
// Wraps the atoms, sends them to their ranks and makes the ghosts, as before a neighbour build.
void distribute_atoms(LAMMPS_NS::LAMMPS *lmp, bool is_setup, bool sorts);

}  // namespace multipole_bc
