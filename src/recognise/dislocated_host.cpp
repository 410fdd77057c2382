#include "recognise/dislocated_host.h"

#include <cmath>

#include "host/equilibrium.h"
#include "host/volterra.h"

namespace multipole_bc {
namespace {

// A crystal that the fit turns against the box by less than this angle, in radians, is taken to be
// built along the box's axes. The value is a round choice. It must exceed the error of the fit, and
// stay below the angles between short lattice vectors.
constexpr double most_misturn = 0.01;
// A box axis is normal to the line if their cosine is no more than this round-off.
constexpr double axis_round_off = 1e-12;
// If the period strains the stress-free cell by more than this, the log names the box as the source
// of the cell. The value is a round choice, a tenth of the strain that shows in the energy.
constexpr double unscaled_strain = 1e-7;

// Returns the cell, turned and scaled so that its second vector is `along`.
Matrix3d with_period(const Matrix3d &cell, const Vector3d &along) {
  const Vector3d from = cell.col(1).normalized(), to = along.normalized(), normal = from.cross(to);
  const Matrix3d turn(
      Eigen::AngleAxisd(std::atan2(normal.norm(), from.dot(to)), normal.normalized()));
  Matrix3d result = along.norm() / cell.col(1).norm() * turn * cell;
  result.col(1) = along;
  return result;
}

// Turns the cell about the line, if a small turn lays a short lattice vector along an axis of the
// box.
Matrix3d squared_up(const Matrix3d &cell) {
  const Vector3d axis = cell.col(1).normalized();
  for (int n = 1; n < 25; ++n) {
    const int first = n / 5, second = (n % 5 + 2) % 5 - 2;
    const Vector3d v = first * cell.col(0) + second * cell.col(2);
    for (int c = 0; c < 3; ++c) {
      if (std::abs(axis[c]) > axis_round_off) continue;
      const double angle = std::atan(axis.dot(v.cross(Vector3d::Unit(c))) / v[c]);
      if (std::abs(angle) < most_misturn)
        return with_period(Eigen::AngleAxisd(angle, axis) * cell, cell.col(1));
    }
  }
  return cell;
}

bool fits_atoms(const Matrix3d &cell, const LatticeFit &fit) {
  const Matrix3d change = (cell - fit.crystal.cell()) * fit.crystal.inverse_cell();
  return largest_entry(symmetric_part(change)) * fit.extent <= fit.position_error;
}

// Replaces the fitted field by the field of the host's elastic constants. The crystal is shifted so
// that the logarithmic terms of both fields agree at `radius`, where the atoms are.
ReferenceCrystal with_elastic_field(const Host &host, const VolterraField &fitted, double radius) {
  const VolterraField elastic = volterra_field(fitted, host);
  const Vector3d shift =
      std::log(radius / fitted.burgers.norm()) * (fitted.terms.col(0) - elastic.terms.col(0));
  return ReferenceCrystal(host.crystal, ReferenceField(elastic))
      .deformed(Eigen::Affine3d(Eigen::Translation3d(shift)));
}

}  // namespace

FoundHost find_dislocated_host(const LatticeFit &fit, const std::optional<Matrix3d> &declared,
                               ForceField &force_field, const Communicator &ranks) {
  const auto host_on = [&](const Crystal &crystal) {
    Host host = probe_host(crystal, force_field, ranks);
    settle_basis(host, force_field, ranks);
    return host;
  };
  ReferenceCrystal fitted =
      fit.crystal.with_cell(declared.value_or(fit.crystal.cell()), fit.middle);
  FoundHost found{host_on(fitted), LatticeSource::Command, 0.0, {}};
  if (!declared) {
    const Crystal &crystal = found.host.crystal;
    const Matrix3d relaxed =
        stress_free_deformation(found.host, force_field, ranks) * crystal.cell();
    const Matrix3d cell = with_period(relaxed, crystal.cell().col(1));
    if (fits_atoms(cell, fit)) {
      const bool is_scaled =
          std::abs(relaxed.col(1).norm() / cell.col(1).norm() - 1.0) > unscaled_strain;
      found.source = is_scaled ? LatticeSource::Box : LatticeSource::ZeroStress;
      fitted = fit.crystal.with_cell(squared_up(cell), fit.middle);
      found.host = host_on(fitted);
    } else {
      found.source = LatticeSource::Atoms;
      found.strain_uncertainty = fit.position_error / (LatticeFit::extents_per_strain * fit.extent);
    }
  }
  const ReferenceCrystal elastic =
      with_elastic_field(found.host, *fitted.dislocation(), fit.extent);
  found.host.crystal = elastic.perfect();
  found.reference = elastic.field();
  return found;
}

}  // namespace multipole_bc
