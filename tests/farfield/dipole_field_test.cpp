#include "farfield/point/dipole_field.h"

#include <gtest/gtest.h>

#include "farfield/point/continuum.h"
#include "host/elasticity.h"
#include "support/models.h"

namespace multipole_bc {
namespace {

ElasticContinuum cubic_continuum(double c11, double c12, double c44) {
  Matrix6d constants = Matrix6d::Zero();
  constants.topLeftCorner<3, 3>().setConstant(c12);
  constants.diagonal() << c11, c11, c11, c44, c44, c44;
  return {constants};
}

Matrix3d oblique_dipole() { return (Matrix3d() << 3, 1, -2, 1, -1, 0.5, -2, 0.5, 4).finished(); }

Vector3d vector_at(const HarmonicSeries &series, const Vector3d &x) {
  return series.evaluate({x}, 0, 3).transpose();
}

Matrix3d tensor_at(const HarmonicSeries &series, const Vector3d &x) {
  return series.evaluate({x}, 0, 9).reshaped(3, 3);
}

// The closed form is u = P x / (4 pi C11 r^3). A pressure p takes C11 to C11 - p.
TEST(DipoleField, CentreOfDilatationHasItsClosedForm) {
  ElasticContinuum continuum = cubic_continuum(3.5, 1.5, 1.0);
  continuum.stress = -0.5 * Matrix3d::Identity();
  const Matrix3d dipole = 2.0 * Matrix3d::Identity();
  const Vector3d x(2.0, -3.0, 6.0);
  const double size = 2.0 / (4.0 * pi * 3.0 * 343.0);
  const Matrix3d strain = size * (Matrix3d::Identity() - 3.0 * x * x.transpose() / 49.0);
  EXPECT_TRUE(vector_at(dipole_displacement(continuum, dipole), x).isApprox(size * x, 1e-10));
  EXPECT_TRUE(tensor_at(dipole_strain(continuum, dipole), x).isApprox(strain, 1e-10));
}

// The Green's function comes from the force constants, and not from the elastic constants.
TEST(DipoleField, DisplacementIsTheSlopeOfTheLatticeGreensFunction) {
  const Host &host = models::tungsten();
  const HarmonicSeries green = continuum_green(LongWaves(host, 9), {-2}, 1.0, 1e-10);
  const Vector3d x(4.0, 2.0, 1.0);
  Vector3d expected = Vector3d::Zero();
  for (int k = 0; k < 3; ++k) {
    const Vector3d h = 1e-3 * Vector3d::Unit(k);
    expected -=
        (tensor_at(green, x + h) - tensor_at(green, x - h)) * oblique_dipole().col(k) / 2e-3;
  }
  const ElasticContinuum continuum{Elasticity(host).constants(), host.stress};
  const Vector3d found = vector_at(dipole_displacement(continuum, oblique_dipole()), x);
  EXPECT_TRUE(found.isApprox(expected, 1e-5));
}

TEST(DipoleField, StrainIsTheSlopeOfTheDisplacementInAVeryAnisotropicHost) {
  const ElasticContinuum continuum = cubic_continuum(1.2, 1.0, 0.8);  // Zener's ratio is 8.
  const HarmonicSeries u = dipole_displacement(continuum, oblique_dipole());
  const Vector3d x(4.0, 2.0, 1.0);
  Matrix3d gradient;
  for (int k = 0; k < 3; ++k) {
    const Vector3d h = 1e-3 * Vector3d::Unit(k);
    gradient.col(k) = (vector_at(u, x + h) - vector_at(u, x - h)) / 2e-3;
  }
  const Matrix3d strain = tensor_at(dipole_strain(continuum, oblique_dipole()), x);
  EXPECT_TRUE(strain.isApprox(symmetric_part(gradient), 1e-5));
}

TEST(DipoleField, ContinuumWithAnUnstableSoundWaveIsKnown) {
  EXPECT_TRUE(is_stable(cubic_continuum(1.2, 1.0, 0.8)));
  EXPECT_FALSE(is_stable(cubic_continuum(1.0, 1.2, 0.8)));
  EXPECT_FALSE(is_stable(cubic_continuum(1.2, 1.0, std::nan(""))));
}

}  // namespace
}  // namespace multipole_bc
