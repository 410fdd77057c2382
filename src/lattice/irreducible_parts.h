#pragma once

#include "lattice/symmetry.h"

// A symmetric operator does not mix the vectors of different irreducible representations, and so
// splits into blocks. See docs/rates_method.md, "Symmetry".
namespace multipole_bc {

// One kind of block. The sum of shares[g] times the action of operation g projects onto its
// vectors.
struct IrreduciblePart {
  VectorXd shares;
  int copies = 1;         // This many blocks are alike, and only one of them needs to be computed.
  double fraction = 1.0;  // One block holds about this fraction of all vectors.
};

// Returns the parts of any point group, with no table of characters. All of them are real.
std::vector<IrreduciblePart> irreducible_parts(const PointGroup &group);

}  // namespace multipole_bc
