#pragma once

#include "properties/vibrations/green_table.h"
#include "properties/vibrations/moves.h"
#include "properties/vibrations/nodes.h"

// See docs/rates_method.md, "The two ensembles".
namespace multipole_bc {

// The part of each site's share of ln det K that is linear in the displacements. It falls as r^-3,
// so its sum depends on the shape of the crystal. That sum is zero in a periodic cell of fixed
// shape, and follows from slope() in a strained one.
class LinearPart {
 public:
  // The third derivatives are means over the moves of the Hessian, `steps`, each with a second move
  // that is `stretch` times as long. The call is collective.
  LinearPart(const Host &host, const GreenTable &green, const VectorXd &steps, double stretch,
             Differences &differences);

  // Returns this part for a site.
  double at(const Nodes &nodes, int site) const;
  // Returns the derivative of the host's ln det H per volume by the strain, with the sublattices
  // free to shift.
  const Matrix3d &slope() const { return slope_; }

 private:
  void let_sublattices_shift(const Host &host);

  // The part of a site is the sum of gradient . u over its neighbours.
  struct Term {
    Site to;
    Vector3d rho, gradient;
  };
  std::vector<std::vector<Term>> terms_;  // Each sublattice has a list.
  Matrix3d slope_ = Matrix3d::Zero();
};

}  // namespace multipole_bc
