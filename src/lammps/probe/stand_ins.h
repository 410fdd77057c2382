#pragma once

#include <array>
#include <memory>
#include <vector>

#include "comm.h"
#include "host/force_field.h"

// Each of these swaps one part of LAMMPS for a stand-in, and puts it back when destroyed, also
// after an error. Together they show the pair style a cluster that this rank holds alone.
namespace multipole_bc {

class StandIn {
 public:
  StandIn(const StandIn &) = delete;
  StandIn &operator=(const StandIn &) = delete;

 protected:
  explicit StandIn(LAMMPS_NS::LAMMPS *lammps) : lmp(lammps) {}
  ~StandIn() = default;
  LAMMPS_NS::LAMMPS *lmp;
};

// The user's per-atom arrays are not touched. All but positions, types, IDs and masks read zero.
class StandInAtoms : StandIn {
 public:
  StandInAtoms(LAMMPS_NS::LAMMPS *lammps, const Cluster &cluster);
  ~StandInAtoms();

 private:
  struct Array {
    void **place;
    void *other;  // what is not in `place` at the moment
    std::unique_ptr<void, void (*)(void *)> values;
    std::vector<void *> rows;
  };
  void swap();

  std::vector<Array> arrays_;
  int owned_, ghosts_ = 0, capacity_;
};

// A box around the cluster, all of it this rank's.
class StandInBox : StandIn {
 public:
  StandInBox(LAMMPS_NS::LAMMPS *lammps, const Cluster &cluster);
  ~StandInBox();

 private:
  void swap();

  std::array<double, 3> low_{}, high_{}, own_low_{}, own_high_{}, own_low_fraction_{},
      own_high_fraction_{1.0, 1.0, 1.0}, tilts_{};
};

// No ghosts and no messages. Needs the stand-in box.
class StandInComm : StandIn {
 public:
  explicit StandInComm(LAMMPS_NS::LAMMPS *lammps);
  ~StandInComm();

 private:
  std::unique_ptr<LAMMPS_NS::Comm> silent_;
  LAMMPS_NS::Comm *original_;
};

// Neighbour settings for lists that are used once: little skin, and no record of the positions.
class StandInSkin : StandIn {
 public:
  explicit StandInSkin(LAMMPS_NS::LAMMPS *lammps);
  ~StandInSkin();

 private:
  std::vector<double> squared_cutoffs_;
  int checks_distance_;
  LAMMPS_NS::bigint builds_;
};

}  // namespace multipole_bc
