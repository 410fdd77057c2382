#pragma once

#include <array>
#include <deque>
#include <memory>
#include <vector>

#include "comm.h"
#include "host/force_field.h"
#include "lammps/probe/per_atom_arrays.h"

// Each class here swaps one part of LAMMPS for a stand-in, and its destructor puts the part back,
// also after an error. Together they show the pair style a cluster that this rank holds alone. See
// docs/architecture.md, "Probing".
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

// Replaces the user's atoms by those of a cluster, without touching the user's arrays. The IDs
// count from 1, and all atoms are at rest and only in the group `all`. Every other per-atom value
// is that of the atom's type. The cluster's images become ghosts.
class StandInAtoms : StandIn {
 public:
  StandInAtoms(LAMMPS_NS::LAMMPS *lammps, const Cluster &cluster,
               const std::vector<PerAtomArray> &arrays);
  ~StandInAtoms();

 private:
  void swap();

  // These members are swapped with LAMMPS's, so they hold the sample's values while the cluster is
  // shown.
  int owned_, ghosts_, capacity_;
  LAMMPS_NS::bigint total_;
  int map_style_;
  LAMMPS_NS::tagint largest_id_;
  std::vector<int> index_of_id_, next_image_;
  int *map_, *images_;
  std::deque<StandInArray> arrays_;
};

// Keeps the pair style from calling the tally computes, so that those see only the user's runs.
class StandInTallies : StandIn {
 public:
  explicit StandInTallies(LAMMPS_NS::LAMMPS *lammps);
  ~StandInTallies();

 private:
  // Each style had this many tally computes.
  std::vector<std::pair<LAMMPS_NS::Pair *, int>> callbacks_;
};

// The bounds of the whole box and of this rank's part. The fractions are that part's bounds in
// LAMMPS's lamda coordinates, and the tilts are xy, xz and yz.
struct BoxBounds {
  Triple low{}, high{}, own_low{}, own_high{}, own_low_fraction{}, own_high_fraction{1.0, 1.0, 1.0},
      tilts{};

  static BoxBounds of(LAMMPS_NS::LAMMPS *lammps);
  // Returns a box that reaches `margin` beyond the cluster, and that this rank owns whole.
  static BoxBounds around(const Cluster &cluster, double margin);
};

// Replaces the bounds of LAMMPS's box.
class StandInBox : StandIn {
 public:
  StandInBox(LAMMPS_NS::LAMMPS *lammps, const BoxBounds &bounds);
  ~StandInBox();

 private:
  void show(const BoxBounds &bounds);

  BoxBounds original_;
};

// Replaces LAMMPS's communication by one that sends nothing, except that the pair style's per-atom
// scalars reach the cluster's images. The stand-in box must be in place first, since the neighbour
// bins depend on it.
class StandInComm : StandIn {
 public:
  StandInComm(LAMMPS_NS::LAMMPS *lammps, const Cluster &cluster, const Communicator &ranks);
  ~StandInComm();

 private:
  std::unique_ptr<LAMMPS_NS::Comm> silent_;
  LAMMPS_NS::Comm *original_;
};

// Replaces the neighbour settings by those for atoms that hardly move. The skin is thin, and LAMMPS
// keeps no record of the positions.
class StandInSkin : StandIn {
 public:
  explicit StandInSkin(LAMMPS_NS::LAMMPS *lammps);
  ~StandInSkin();

  // Returns how much closer two atoms may come before the lists miss their pair.
  double spare() const { return spare_; }

 private:
  std::vector<double> squared_cutoffs_;
  double spare_;
  int checks_distance_;
  LAMMPS_NS::bigint builds_;
};

}  // namespace multipole_bc
