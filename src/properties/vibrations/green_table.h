#pragma once

#include "host/host.h"
#include "lattice/symmetry.h"

// See docs/rates_method.md, "The determinant".
namespace multipole_bc {

// The inverse of H + M frequency^2, where M has the host's masses, for all pairs of sites up to a
// distance. At zero frequency it is the lattice Green's function. It comes from a large supercell,
// whose images add an almost constant field, which a determinant does not feel.
class GreenTable {
 public:
  // Each sublattice has a mass. Throws Failure if a phonon is unstable.
  // `narrowing` is a factor on the width of the static supercell, as far as the reach allows.
  GreenTable(Host host, const VectorXd &masses, double frequency, double reach,
             double narrowing = 1.0);

  // Returns the displacement of `from` under forces on `to`. They must be within the reach.
  const Matrix3d &operator()(const Site &from, const Site &to) const {
    return blocks_[to.basis][balls_[to.basis].number({from.cell - to.cell, from.basis})];
  }
  // Returns the table with exactly this symmetry, which the supercell's shape lacks.
  GreenTable with_symmetry(const PointGroup &group) const;

  // Returns about how many bytes a table needs while it is made.
  static double bytes(const Crystal &crystal, double reach);

 private:
  // Each sublattice of the force has a ball around its site in cell zero, with a block for each
  // site.
  std::vector<Region> balls_;
  std::vector<std::vector<Matrix3d>> blocks_;
};

}  // namespace multipole_bc
