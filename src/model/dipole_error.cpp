#include "model/dipole_error.h"

#include <cmath>

#include "model/calibration.h"

namespace multipole_bc {
namespace {

// The core's strain is fitted out to this many bond lengths beyond the defect, and over at least
// this share of the free radius. Both were chosen by trial.
constexpr double fitted_margin = 2.0;
constexpr double least_fitted_share = 0.5;

}  // namespace

double strain_of_core(const Model &model, const Field &u) {
  const Region &free = model.domain().free;
  const ReferenceCrystal &crystal = model.crystal();
  const double extent = model.defect().extent(crystal, free.centre());
  const double reach =
      std::max(extent + fitted_margin * crystal.bond_length(), least_fitted_share * free.radius());
  // These are the normal equations of a linear fit, above their right-hand sides.
  Eigen::Matrix<double, 7, 4> sums = Eigen::Matrix<double, 7, 4>::Zero();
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

double dipole_error_of(const Model &model, const Result &result, const DipoleErrorCauses &causes) {
  const Matrix3d &dipole = result.multipoles.dipole;
  // A unit strain changes a dipole by about the energy of the bonds that the defect has changed.
  const double of_sites = model.host().energy_scale() *
                          std::sqrt(1.0 + double(model.defect().size())) / model.crystal().length();
  const double guess = of_sites + calibration::dipole::polarisability * dipole.norm() +
                       model.kind().polarisability_by_glide(model);
  const double polarisability = causes.polarisability.value_or(guess);
  return Eigen::Vector4d(causes.sum, polarisability * causes.strain,
                         std::sqrt(2.0 * calibration::dipole::unfinished_share * polarisability *
                                   causes.unfinished),
                         causes.stiffness * largest_entry(dipole))
      .norm();
}

}  // namespace multipole_bc
