#pragma once

#include <memory>
#include <optional>

#include "clients/sample.h"
#include "host/force_field.h"
#include "lammps.h"
#include "lammps/probe/stand_ins.h"
#include "parallel/communicator.h"

namespace multipole_bc {

// The running pair style, as the core's potential. Evaluating a cluster leaves the user's atoms
// alone, but overwrites the neighbour lists and the pair style's tallies.
class PairForces : public ForceField {
 public:
  struct Tallies {  // LAMMPS's eflag and vflag
    int energy = 0, virial = 0;
  };

  PairForces(LAMMPS_NS::LAMMPS *lmp, const Communicator &ranks) : lmp_(lmp), ranks_(ranks) {}

  double cutoff() const override;
  std::unique_ptr<HeldCluster> hold(const Cluster &cluster) override;
  double evaluations() const { return evaluations_; }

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

  Tallies tallies() const;
  void build_lists();
  void compute(Tallies tallies);

  LAMMPS_NS::LAMMPS *lmp_;
  const Communicator &ranks_;
  double evaluations_ = 0.0;
  bool is_holding_ = false;
  std::optional<Tallies> sample_tallies_;
  Matrix3Xd listed_positions_;  // of owned and ghost atoms
  BoxBounds listed_box_;
};

// On owned and ghost atoms.
void clear_forces(LAMMPS_NS::LAMMPS *lmp);
Eigen::Map<Matrix3Xd> owned_forces(LAMMPS_NS::LAMMPS *lmp);

}  // namespace multipole_bc
