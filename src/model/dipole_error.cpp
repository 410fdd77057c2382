#include "model/dipole_error.h"

#include <cmath>

namespace multipole_bc {
namespace {

// A strain changes a dipole by about the energy of the bonds that the defect has changed, and by
// this many times itself: the ratio of third-order elastic constants to those of second order.
constexpr double polarisability_of_dipole = 15.0;
// A mode that holds an energy E changes the dipole by sqrt(2 E p), if p is its part of the
// polarisability. This is the share of those that a minimisation leaves.
constexpr double unfinished_share = 0.02;

// Of a hole as wide as the core. Partials glide far under a small strain.
constexpr double softness_of_slip = 7.0;

}  // namespace

double polarisability_of_slip(const Model &model) {
  const VolterraField *slip = model.crystal().slip();
  if (slip == nullptr) return 0.0;
  return softness_of_slip * pi * std::pow(model.defect().extent(model.crystal(), slip->centre), 2) *
         model.medium()->elasticity().constants().maxCoeff();
}

double strain_of_core(const Model &model, const Field &u) {
  const Region &free = model.domain().free;
  const Crystal &crystal = model.crystal();
  const double extent = model.defect().extent(crystal, free.centre());
  const double reach = std::max(extent + 2.0 * crystal.bond_length(), 0.5 * free.radius());
  Eigen::Matrix<double, 7, 4> sums = Eigen::Matrix<double, 7, 4>::Zero();  // of a linear fit
  free.for_owned([&](const Site &, Index n, const Vector3d &x) {
    if (free.distance(x) > reach) return;
    const Eigen::Vector4d place = crystal.across(x).homogeneous();
    sums.topRows<4>() += place * place.transpose();
    sums.bottomRows<3>() += u.row(n).transpose() * place.transpose();
  });
  model.ranks().sum_each(sums);
  const MatrixXd slopes = least_squares(sums.topRows<4>(), sums.bottomRows<3>().transpose());
  return symmetric_part(slopes.topRows<3>()).norm();
}

double dipole_error_of(const Model &model, const Result &result, const DipoleDoubts &doubts) {
  const Matrix3d &dipole = result.multipoles.dipole;
  const double of_sites = model.host().energy_scale() *
                          std::sqrt(1.0 + double(model.defect().size())) / model.crystal().length();
  const double polarisability =
      of_sites + polarisability_of_dipole * dipole.norm() + polarisability_of_slip(model);
  return Eigen::Vector4d(doubts.sum, polarisability * doubts.strain,
                         std::sqrt(2.0 * unfinished_share * polarisability * doubts.unfinished),
                         doubts.stiffness * largest_entry(dipole))
      .norm();
}

}  // namespace multipole_bc
