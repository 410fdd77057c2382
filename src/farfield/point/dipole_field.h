#pragma once

#include "farfield/point/harmonic_series.h"
#include "host/elasticity.h"

// The field of one elastic dipole at the origin of an infinite anisotropic continuum. It is the
// first term of a point defect's far field, and needs no more of the host than its elastic
// constants. See docs/conventions.md, "The elastic dipole".
namespace multipole_bc {

// Returns whether sound travels in every direction.
bool is_stable(const ElasticContinuum &continuum);

// Returns the displacement, which falls as r^-2. The continuum must be stable.
HarmonicSeries dipole_displacement(const ElasticContinuum &continuum, const Matrix3d &dipole);

// Returns the strain, which falls as r^-3. Its nine components are those of the symmetric tensor.
HarmonicSeries dipole_strain(const ElasticContinuum &continuum, const Matrix3d &dipole);

}  // namespace multipole_bc
