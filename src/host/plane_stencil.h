#pragma once

#include "host/force_constants.h"

namespace multipole_bc {

// Applies force constants plane by plane, for one thread. The planes within their range are copied
// into boxes that are padded with zeros, so that each bond is one fixed offset.
class PlaneStencil {
 public:
  // `u` is on the sites of `region` from number `first` on.
  PlaneStencil(const ForceConstants &constants, const Region &region, const Field &u, Index first,
               const Region &target);

  // Fills in the rows of one of this rank's planes of the target. Quickest in rising order.
  void apply(int plane, Field &result);

  // A bond, and the opposite one if that has the same constants.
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
  Vector3i steps_;             // the longest, in cells
  Eigen::Array2i low_, high_;  // of the target's second and third cell index
  int width_;                  // of a box, in the third
  MatrixXd boxes_;             // a column each, by second index, sublattice, component and third
  std::vector<int> boxed_planes_;  // the last box has none, and stays zero
};

}  // namespace multipole_bc
