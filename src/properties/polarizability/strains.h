#pragma once

#include "lattice/symmetry.h"

// The strains from which a response of rank four follows, with the help of the symmetry. See
// docs/rates_method.md, "The polarisability".
namespace multipole_bc {

// Returns the strain whose component with this Voigt number is one. A shear is an engineering
// strain.
Matrix3d unit_strain(int component);
// Returns the matrix that turns a symmetric tensor, such as a dipole, in Voigt's form.
Matrix6d voigt_rotation(const Matrix3d &rotation);

// The fewest unit strains whose images under a group span all strains.
class StrainPlan {
 public:
  // A symmetric 6 by 6 response, and the most that the measurements differ from it.
  struct Fit {
    Matrix6d tensor;
    double misfit;
  };

  explicit StrainPlan(const PointGroup &group);

  // These are the Voigt numbers of the strains.
  const std::vector<int> &components() const { return components_; }
  // Returns the response that has the group's symmetry, from that to each of the strains.
  Fit fit(const std::vector<Matrix3d> &responses) const;

 private:
  std::vector<Matrix6d> rotations_;
  std::vector<int> components_;
  MatrixXd images_;  // Each strain has a column for each operation.
};

}  // namespace multipole_bc
