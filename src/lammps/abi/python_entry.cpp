// This file has the entry point that the Python package calls through ctypes. It touches nothing of
// LAMMPS or MPI, so it works in a process that has neither. python/multipole_bc/_core.py is its
// other side.

#include <cstdint>
#include <exception>
#include <vector>

#include "farfield/point/dipole_field.h"

namespace multipole_bc {
namespace {

enum class FieldStatus : std::uint8_t { done, bad_argument, unstable, too_anisotropic, no_memory };

// A field with a larger relative error is refused. A dipole is seldom known better than this.
constexpr double worst_truncation = 1e-3;

FieldStatus fill_field(const ElasticContinuum &continuum, const Matrix3d &dipole, bool is_strain,
                       const Eigen::Map<const Matrix3Xd> &places, double *values) {
  if (!dipole.allFinite() || !places.allFinite()) return FieldStatus::bad_argument;
  if ((places.colwise().squaredNorm().array() == 0.0).any()) return FieldStatus::bad_argument;
  if (!is_stable(continuum)) return FieldStatus::unstable;
  const HarmonicSeries series =
      is_strain ? dipole_strain(continuum, dipole) : dipole_displacement(continuum, dipole);
  if (series.truncation_error() > worst_truncation) return FieldStatus::too_anisotropic;
  const std::vector<Vector3d> points(places.colwise().begin(), places.colwise().end());
  const Index components = is_strain ? 9 : 3;
  Eigen::Map<MatrixXd>(values, components, places.cols()) =
      series.evaluate(points, 0, components).transpose();
  return FieldStatus::done;
}

}  // namespace
}  // namespace multipole_bc

// Gives the field of a dipole at the origin, and returns a FieldStatus. `constants` is 6 by 6, and
// `stress` and `dipole` are 3 by 3. All three are symmetric, and share one unit of energy. `points`
// has three numbers for each of `count` points. For each point, `values` gets the three components
// of the displacement if `derivatives` is 0, and the nine of the strain if it is 1.
extern "C" __attribute__((visibility("default"))) int multipole_bc_dipole_field(
    const double *constants, const double *stress, const double *dipole, int derivatives,
    std::int64_t count, const double *points, double *values) {
  using namespace multipole_bc;
  if (count < 0 || derivatives < 0 || derivatives > 1) {
    return static_cast<int>(FieldStatus::bad_argument);
  }
  try {
    return static_cast<int>(fill_field({Matrix6d(constants), Matrix3d(stress)}, Matrix3d(dipole),
                                       derivatives == 1, {points, 3, count}, values));
  } catch (const std::exception &) {  // Only an allocation can fail here.
    return static_cast<int>(FieldStatus::no_memory);
  }
}
