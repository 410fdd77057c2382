#pragma once

#include "host/force_constants.h"

namespace multipole_bc {

// Applies force constants plane by plane, for one thread of ForceConstants::apply(). The planes
// within range are copied into rectangular boxes that are padded with zeros, so that each bond
// becomes one fixed offset in memory. The result is H[u] of docs/method.md, "The iteration".
class PlaneStencil {
 public:
  // The rows of `u` belong to the sites of `region` from number `first` on.
  PlaneStencil(const ForceConstants &constants, const Region &region, const Field &u, Index first,
               const Region &target);

  // Writes H[u] for one of this rank's planes of the target. It is fastest if the planes come in
  // rising order.
  void apply(int plane, Field &result);

  // One term phi (u_one + u_other) of the sum. `other` belongs to the opposite bond if that has the
  // same constants, and otherwise points to zeros.
  struct Term {
    const double *phi, *one, *other;
  };

 private:
  const double *box_of(int plane);
  Index offset_of(int j, int k, int basis) const {
    return (Index{j} * constants_.sublattices() + basis) * 3 * width_ + k;
  }
  std::vector<Term> terms_of(int plane, int basis);

  const ForceConstants &constants_;
  const Region &region_, &target_;
  const Field &u_;
  Index first_;
  // No bond spans more cells than this along each cell vector.
  Vector3i steps_;
  // These bound the target's second and third cell index.
  Eigen::Array2i low_, high_;
  // A box has this many entries along the third index.
  int width_;
  // Each column is a box, indexed by second cell index, sublattice, component and third cell index.
  MatrixXd boxes_;
  // Each box holds this plane. One more box holds no plane, and stays zero.
  std::vector<int> boxed_planes_;
};

}  // namespace multipole_bc
