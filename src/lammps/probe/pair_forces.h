#pragma once

#include "host/force_field.h"
#include "lammps.h"
#include "parallel/communicator.h"

namespace multipole_bc {

// The running pair style, as the core's potential. Evaluating a cluster leaves the user's atoms
// alone, but overwrites the neighbour lists and the pair style's tallies.
class PairForces : public ForceField {
 public:
  struct Tallies {  // LAMMPS's eflag and vflag
    int energy = 0, virial = 0;
  };
  struct SampleResponse {
    Matrix3Xd forces;
    double energy = 0.0;
  };

  PairForces(LAMMPS_NS::LAMMPS *lmp, const Communicator &ranks) : lmp_(lmp), ranks_(ranks) {}

  double cutoff() const override;
  Response evaluate(Cluster cluster) override;
  double evaluations() const { return evaluations_; }

  // Of the last evaluation in the user's sample.
  Tallies tallies() const;
  double energy() const;
  void note_lists_built();
  // Makes lists and tallies those of the user's sample again, and returns the forces that the pair
  // style alone exerts there. LAMMPS's own forces stay as they are. The lists last for this step.
  SampleResponse return_to_sample(Tallies tallies);

 private:
  void build_lists();
  void compute(Tallies tallies);

  LAMMPS_NS::LAMMPS *lmp_;
  const Communicator &ranks_;
  double evaluations_ = 0.0;
  Matrix3Xd listed_positions_;  // of owned and ghost atoms
};

// On owned and ghost atoms.
void clear_forces(LAMMPS_NS::LAMMPS *lmp);
Eigen::Map<Matrix3Xd> owned_forces(LAMMPS_NS::LAMMPS *lmp);

}  // namespace multipole_bc
