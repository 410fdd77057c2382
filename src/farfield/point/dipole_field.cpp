#include "farfield/point/dipole_field.h"

namespace multipole_bc {
namespace {

// This relative error is far below that of any dipole, and takes a few milliseconds in a metal.
constexpr double dipole_field_tolerance = 1e-8;
// The stability of sound waves is checked in this many directions, which are 5 degrees apart.
constexpr int directions_of_sound = 1500;

// The transform of the displacement is this vector over i|k|.
Vector3d wave_of_dipole(const ElasticContinuum &continuum, const Matrix3d &dipole,
                        const Vector3d &direction) {
  return continuum.acoustic(direction, direction).inverse() * dipole * direction;
}

// A single term has the same relative error at every distance, so any radius will do.
HarmonicSeries single_term(int power, Index components,
                           const std::function<MatrixXd(const Vector3d &)> &sample) {
  return {{{power}, components, 1.0, sample}, 1.0, dipole_field_tolerance};
}

}  // namespace

bool is_stable(const ElasticContinuum &continuum) {
  if (!continuum.constants.allFinite() || !continuum.stress.allFinite()) return false;
  const Matrix3Xd directions = spread_directions(directions_of_sound);
  for (const auto &direction : directions.colwise()) {
    if (!is_positive_definite(continuum.acoustic(direction, direction))) return false;
  }
  return true;
}

HarmonicSeries dipole_displacement(const ElasticContinuum &continuum, const Matrix3d &dipole) {
  return single_term(-1, 3, [&](const Vector3d &direction) -> MatrixXd {
    return wave_of_dipole(continuum, dipole, direction);
  });
}

HarmonicSeries dipole_strain(const ElasticContinuum &continuum, const Matrix3d &dipole) {
  return single_term(0, 9, [&](const Vector3d &direction) -> MatrixXd {
    const Vector3d wave = wave_of_dipole(continuum, dipole, direction);
    return symmetric_part(wave * direction.transpose()).reshaped();
  });
}

}  // namespace multipole_bc
