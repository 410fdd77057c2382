#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "clients/sample.h"
#include "host/force_field.h"
#include "lammps.h"
#include "lammps/probe/stand_ins.h"
#include "parallel/communicator.h"

namespace multipole_bc {

// The running pair style, as the core's potential. Evaluating a cluster leaves the user's atoms
// alone, but overwrites the pair style's tallies, and without a shortcut the neighbour lists too.
class PairForces : public ForceField {
 public:
  struct Tallies {  // LAMMPS's eflag and vflag
    int energy = 0, virial = 0;
  };

  PairForces(LAMMPS_NS::LAMMPS *lmp, const Communicator &ranks) : lmp_(lmp), ranks_(ranks) {}

  double cutoff() const override;
  std::unique_ptr<HeldCluster> hold(const Cluster &cluster) override;
  Shortcut offered_shortcut() const override;
  std::vector<int> types_in_use() const override;
  double evaluations() const { return evaluations_; }
  // Collective. The atoms in the lists of all those evaluations, on all ranks.
  double atoms_evaluated() const { return ranks_.sum(atoms_evaluated_); }

  // Before each run: reads what the stand-in atoms are given. The sample has no lists yet.
  void begin_run();
  const std::vector<PerAtomArray> &per_atom_arrays() const { return per_atom_arrays_; }
  // After distribute_atoms: the lists of a trial are built for the atoms as they are now.
  void note_ghosts_made();
  // `trial` runs once, before the next cluster of this run is held. The sample must have ghosts.
  void before_first_cluster(std::function<void()> trial) { trial_ = std::move(trial); }
  // On this rank's atoms, for such a trial. LAMMPS's own forces stay as they are.
  Response respond_in_sample();

  // Of the last evaluation in the user's sample.
  double energy() const;
  void note_lists_built();
  // Whether lists and tallies are those of a cluster.
  bool is_away() const { return sample_tallies_.has_value(); }
  // Makes them those of the user's sample again, and returns the forces that the pair style alone
  // exerts there. LAMMPS's own forces stay as they are. The lists last for this step.
  Engine::Response return_to_sample();

 private:
  class Held;
  class HeldWhole;
  class HeldPart;

  std::unique_ptr<HeldCluster> show(const Cluster &cluster);
  Tallies tallies() const;
  void build_lists();
  void build_sample_lists();
  void compute(Tallies tallies);

  LAMMPS_NS::LAMMPS *lmp_;
  const Communicator &ranks_;
  std::vector<PerAtomArray> per_atom_arrays_;
  double evaluations_ = 0.0, atoms_evaluated_ = 0.0;
  int neighbours_with_room_ = 0;  // see ListSlices::make_room
  std::function<void()> trial_;
  bool is_holding_ = false, has_lists_ = false;
  bool has_runs_lists_ = false;  // as LAMMPS built them for the sample
  std::optional<Tallies> sample_tallies_;
  Matrix3Xd listed_positions_;  // of owned and ghost atoms
  BoxBounds listed_box_;
};

// Of owned and ghost atoms.
Eigen::Map<Matrix3Xd> all_positions(LAMMPS_NS::LAMMPS *lmp);
// On owned and ghost atoms.
void clear_forces(LAMMPS_NS::LAMMPS *lmp);
Eigen::Map<Matrix3Xd> owned_forces(LAMMPS_NS::LAMMPS *lmp);
// Moves the forces on ghosts to their owners, so that doing it again adds nothing.
void collect_forces(LAMMPS_NS::LAMMPS *lmp);
// Wraps the atoms, sends them to their ranks and makes the ghosts, as before a neighbour build.
void distribute_atoms(LAMMPS_NS::LAMMPS *lmp, bool is_setup, bool sorts);

}  // namespace multipole_bc
