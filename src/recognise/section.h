#pragma once

#include <optional>

#include "host/force_field.h"
#include "lattice/box.h"
#include "lattice/reference_crystal.h"
#include "parallel/communicator.h"

namespace multipole_bc {

// A cut through a sample across a periodic axis, with Burgers circuits all over it. They need only
// a rough lattice, so they hold however the atoms are strained. Every rank has all of it.
class Section {
 public:
  // A patch of bad crystal that a circuit does not close around. Partials that a fault joins are
  // one.
  struct Dislocation {
    Vector3i burgers;  // in cells of crystal()
    Vector3d centre;
    double extent = 0.0;
  };
  // An atom in good crystal. Its cell counts the Burgers vector by the angle about the dislocation.
  struct Label {
    Vector3d position, cell;
    int basis = 0;
    double angle = 0.0;  // from -pi to pi, as that of Volterra's field
  };

  // At `height`, a share of the period. Nothing if the sample is too narrow or shows no lattice.
  static std::optional<Section> across(int axis, double height, const Atoms &atoms,
                                       const SampleLayout &layout, const Communicator &ranks);

  const Crystal &crystal() const { return crystal_; }
  const std::vector<Dislocation> &dislocations() const { return dislocations_; }
  // The inner end of a fault that runs out to the surface, as behind a partial.
  const std::optional<Vector3d> &end_of_fault() const { return end_of_fault_; }
  // In the cells of crystal(), for a section with one dislocation, whose axes and centre these are.
  std::vector<Label> labels(const VolterraField &volterra) const;

 private:
  struct Node {
    Vector3d position = Vector3d::Zero();
    int basis = -1;  // negative if there is no atom
    bool is_good = false;
  };

  Section(const Cluster &slice, const Matrix3d &axes, double level, Crystal crystal);
  double good_share() const;
  void find_dislocations();
  void find_fault(const std::vector<Index> &outside);
  // The lattice vector from one node to another, in cells. Zero if one has no atom.
  Vector3i step(Index from, Index to) const;

  Crystal crystal_;
  Matrix3d axes_;            // the third is the line's
  Index width_ = 0;          // of the grid of nodes, along the first
  std::vector<Node> nodes_;  // those at its edge have no atom
  std::vector<Dislocation> dislocations_;
  std::optional<Vector3d> end_of_fault_;
};

}  // namespace multipole_bc
