#pragma once

#include <optional>

#include "host/force_field.h"
#include "lattice/box.h"
#include "lattice/reference_crystal.h"
#include "parallel/communicator.h"

// A section finds dislocations and their Burgers vectors. These are steps 1 and 2 of
// docs/line_method.md, "Finding a dislocation".
namespace multipole_bc {

// A slice of a sample across a periodic axis, covered by a grid of Burgers circuits. The circuits
// need only a rough lattice, so they work in strained crystal too. Good crystal is where an atom's
// neighbours are near their lattice positions. Every rank holds the whole section.
class Section {
 public:
  // A patch of bad crystal around which a circuit does not close. Partials that a stacking fault
  // joins count as one dislocation.
  struct Dislocation {
    Vector3i burgers;  // The vector is in cells of crystal().
    Vector3d centre;
    double extent = 0.0;
  };
  // An atom in good crystal, with its lattice coordinates. `cell` includes the fraction angle / 2
  // pi of the Burgers vector, so that it is continuous around the dislocation.
  struct Label {
    Vector3d position, cell;
    int basis = 0;
    double angle = 0.0;  // It runs from -pi to pi, as in the Volterra field.
  };

  // Cuts the sample at `height`, a fraction of the box edge along `axis`. Returns nothing if the
  // sample is too narrow or shows no lattice. The call is collective.
  static std::optional<Section> across(int axis, double height, const Atoms &atoms,
                                       const SampleLayout &layout, const Communicator &ranks);

  const Crystal &crystal() const { return crystal_; }
  const std::vector<Dislocation> &dislocations() const { return dislocations_; }
  // Returns the inner end of a stacking fault that runs out to the surface, as behind a lone
  // partial.
  const std::optional<Vector3d> &end_of_fault() const { return end_of_fault_; }
  // Labels the good atoms of a section with one dislocation, in the cells of crystal(). `volterra`
  // gives the dislocation's axes and centre.
  std::vector<Label> labels(const VolterraField &volterra) const;

 private:
  // A point of the grid, with the position and the sublattice of the atom nearest to it.
  struct Node {
    Vector3d position = Vector3d::Zero();
    int basis = -1;  // It is negative if there is no atom.
    bool is_good = false;
  };

  Section(const Cluster &slice, const Matrix3d &axes, double level, Crystal crystal);
  double good_share() const;
  void find_dislocations();
  void find_fault(const std::vector<Index> &outside);
  // Returns the lattice vector from one node to another, in cells, or zero if either has no atom.
  Vector3i step(Index from, Index to) const;

  Crystal crystal_;
  Matrix3d axes_;            // The third column is along the line.
  Index width_ = 0;          // The grid has this many nodes along the first axis.
  std::vector<Node> nodes_;  // The nodes at the grid's edge have no atom.
  std::vector<Dislocation> dislocations_;
  std::optional<Vector3d> end_of_fault_;
};

}  // namespace multipole_bc
