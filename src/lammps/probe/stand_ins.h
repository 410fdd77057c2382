#pragma once

#include <array>
#include <deque>
#include <memory>
#include <vector>

#include "comm.h"
#include "host/force_field.h"
#include "lammps/probe/per_atom_arrays.h"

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

// The user's per-atom arrays are not touched. The IDs count from one, all atoms are at rest and in
// group all alone, and every other array is that of the atom's type. Images are ghosts.
class StandInAtoms : StandIn {
 public:
  StandInAtoms(LAMMPS_NS::LAMMPS *lammps, const Cluster &cluster,
               const std::vector<PerAtomArray> &arrays);
  ~StandInAtoms();

 private:
  void swap();

  // These hold what LAMMPS does not have at the moment.
  int owned_, ghosts_, capacity_;
  LAMMPS_NS::bigint total_;
  int map_style_;
  LAMMPS_NS::tagint largest_id_;
  std::vector<int> index_of_id_, next_image_;
  int *map_, *images_;
  std::deque<StandInArray> arrays_;
};

// Keeps the tally computes from being called back, so that they see the user's runs alone.
class StandInTallies : StandIn {
 public:
  explicit StandInTallies(LAMMPS_NS::LAMMPS *lammps);
  ~StandInTallies();

 private:
  std::vector<std::pair<LAMMPS_NS::Pair *, int>> callbacks_;  // how many each style has
};

// The whole box and this rank's part of it.
struct BoxBounds {
  Triple low{}, high{}, own_low{}, own_high{}, own_low_fraction{}, own_high_fraction{1.0, 1.0, 1.0},
      tilts{};

  static BoxBounds of(LAMMPS_NS::LAMMPS *lammps);
  // All of it this rank's.
  static BoxBounds around(const Cluster &cluster, double margin);
};

class StandInBox : StandIn {
 public:
  StandInBox(LAMMPS_NS::LAMMPS *lammps, const BoxBounds &bounds);
  ~StandInBox();

 private:
  void show(const BoxBounds &bounds);

  BoxBounds original_;
};

// No messages, except that a pair style's scalars reach the cluster's images. LAMMPS's neighbour
// bins need the stand-in box too.
class StandInComm : StandIn {
 public:
  StandInComm(LAMMPS_NS::LAMMPS *lammps, const Cluster &cluster, const Communicator &ranks);
  ~StandInComm();

 private:
  std::unique_ptr<LAMMPS_NS::Comm> silent_;
  LAMMPS_NS::Comm *original_;
};

// Neighbour settings for atoms that hardly move: little skin, and no record of the positions.
class StandInSkin : StandIn {
 public:
  explicit StandInSkin(LAMMPS_NS::LAMMPS *lammps);
  ~StandInSkin();

  // How much nearer two atoms may come before the lists miss them.
  double spare() const { return spare_; }

 private:
  std::vector<double> squared_cutoffs_;
  double spare_;
  int checks_distance_;
  LAMMPS_NS::bigint builds_;
};

}  // namespace multipole_bc
