#include "io/doubts.h"

#include <cmath>

#include "support/failure.h"

namespace multipole_bc {
namespace {

// An energy that would show in a paper: about 1e-5 eV in tungsten.
double noticeable_energy(const Host &host) { return 1e-7 * host.energy_scale(); }

// The edges of the conventional cell of a cubic lattice, or else the primitive vectors.
Matrix3d conventional_cell(const Matrix3d &cell) {
  std::vector<Vector3d> vectors;
  for (int n = 0; n < 125; ++n) {
    if (n != 62)
      vectors.emplace_back(cell * Vector3i(n / 25 - 2, n / 5 % 5 - 2, n % 5 - 2).cast<double>());
  }
  for (const double cells : {1.0, 2.0, 4.0}) {
    const double edge = std::cbrt(cells * std::abs(cell.determinant()));
    std::vector<Vector3d> edges;
    for (const Vector3d &v : vectors) {
      const auto is_normal = [&](const Vector3d &e) {
        return std::abs(e.dot(v)) < 0.03 * edge * edge;
      };
      if (std::abs(v.norm() / edge - 1.0) > 0.03) continue;
      if (std::all_of(edges.begin(), edges.end(), is_normal)) edges.push_back(v);
    }
    if (edges.size() == 3) return (Matrix3d() << edges[0], edges[1], edges[2]).finished();
  }
  return cell;
}

std::string lattice_constants(const Matrix3d &cell) {
  Vector3d lengths = cell.colwise().norm();
  std::sort(lengths.begin(), lengths.end());
  std::string list = text("%.9g", lengths[0]);
  for (int n = 1; n < 3; ++n) {
    if (lengths[n] > (1.0 + 1e-7) * lengths[n - 1]) list += text(", %.9g", lengths[n]);
  }
  return list;
}

std::string way_to_no_stress(const Crystal &crystal, const Matrix3d &deformation) {
  const Matrix3d cell = conventional_cell(crystal.cell());
  const Matrix3d relaxed = deformation * cell;
  const auto cosines = [](const Matrix3d &edges) -> Matrix3d {
    return edges.colwise().normalized().transpose() * edges.colwise().normalized();
  };
  if ((cosines(relaxed) - cosines(cell)).norm() < 1e-6) {
    return "A lattice constant of " + lattice_constants(relaxed) + " in place of " +
           lattice_constants(cell);
  }
  const Matrix3d e = symmetric_part(deformation) - Matrix3d::Identity();
  return text("A strain with xx yy zz xy xz yz = %.7f %.7f %.7f %.7f %.7f %.7f", e(0, 0), e(1, 1),
              e(2, 2), e(0, 1), e(0, 2), e(1, 2));
}

// An extra atom often starts by a saddle, where the force is small long before the energy is final.
Doubt doubt_saddle(const Calculation &calculation) {
  const Progress &progress = *calculation.progress();
  const Host &host = calculation.domain().host;
  const double small_force = 3e-6 * host.energy_scale() / host.crystal.bond_length();
  if (progress.defect.extras.empty() || progress.result->max_force < small_force) return {};
  return text(
      "The minimization stopped early: with a force of %.2g left, an extra atom may rest "
      "by a saddle, which the error estimate cannot see. Use an energy tolerance of 0 and "
      "a force tolerance below %.0e.",
      progress.result->max_force, 0.1 * small_force);
}

}  // namespace

Doubt doubt_stress(const Calculation &calculation, ForceField &force_field, const Units &units) {
  const Domain &domain = calculation.domain();
  const Host &host = domain.host;
  const Matrix3d &dipole = calculation.progress()->result->multipoles.dipole;
  const Matrix3d strain = domain.elasticity.strain_under(host.stress);
  const double energy_shift = -dipole.cwiseProduct(strain).sum();
  const double largest_strain = strain.cwiseAbs().maxCoeff();
  if (largest_strain < 1e-5 && std::abs(energy_shift) < noticeable_energy(host)) return {};

  const Matrix3d deformation = stress_free_deformation(host, force_field, domain.ranks());
  const Matrix3d pressures = -units.to_pressure * host.stress;
  const double pressure = pressures.trace() / 3.0;
  const double shear = (pressures - pressure * Matrix3d::Identity()).cwiseAbs().maxCoeff();
  const char *unit = units.pressure.c_str();
  return text("The host is under stress: its pressure is %.5g %s", pressure, unit) +
         (shear > 0.01 * std::abs(pressure) ? text(", with shear up to %.5g %s", shear, unit)
                                            : "") +
         text(
             ". The result is the limit of periodic cells at this lattice; the stress changes the "
             "formation energy by about %+.2g %s. %s removes it.",
             energy_shift, units.energy.c_str(),
             way_to_no_stress(host.crystal, deformation).c_str());
}

Doubt doubt_lattice_fit(const Calculation &calculation, const Units &units) {
  const Progress &progress = *calculation.progress();
  const double error = progress.result->error.lattice;
  if (error < 2.0 * noticeable_energy(calculation.domain().host)) return {};
  const bool is_assumed = progress.survey.source == LatticeSource::ZeroStress;
  return text(
      "The lattice fit is loose: the atoms fix the host's strain only to %.1g, which is "
      "%.1g %s in the energy%s. Give a lattice command that matches the atoms, or a "
      "periodic box.",
      progress.survey.strain_uncertainty, error, units.energy.c_str(),
      is_assumed ? "; the stress-free lattice fits them and is used" : "");
}

Doubt doubt_defect_near_shell(const Calculation &calculation, const Units &units) {
  const Domain &domain = calculation.domain();
  const double radius = domain.free.radius();
  const Defect &defect = calculation.progress()->defect;
  const double extent = defect.extent(domain.host.crystal, domain.free.centre());
  if (extent + domain.host.cutoff <= radius && extent <= 0.7 * radius) return {};
  return text(
      "The defect is close to the clamped shell: it reaches %.4g %s from the centre, and "
      "the free radius is %.4g. The result and its error estimate are doubtful. Use a radius of "
      "%.3g or more, centred on the defect.",
      extent, units.length.c_str(), radius,
      std::max(2.0 * extent, extent + 2.0 * domain.host.cutoff));
}

Doubt doubt_anisotropy(const Calculation &calculation) {
  const double error = calculation.predictor().truncation_error();
  if (error < 1e-3) return {};
  return text(
      "The host is so anisotropic, or so close to an instability, that its far field is "
      "good only to %.1g. Check the result with a larger radius.",
      error);
}

Doubt doubt_window(const Calculation &calculation) {
  const double cut = calculation.progress()->result->dipole_cut;
  if (cut < 0.01) return {};
  return text(
      "The smooth window cuts into the defect's core, so the dipole and the relaxation "
      "volume are %.0f%% off. Use window sharp, or a larger radius.",
      100.0 * cut);
}

Doubt doubt_remaining_force(const Calculation &calculation, const Units &units) {
  const Result &result = *calculation.progress()->result;
  const double error = result.error.minimization;
  const double harmless = noticeable_energy(calculation.domain().host);
  if (error < std::max(harmless, 0.5 * result.error.total())) return doubt_saddle(calculation);
  return text(
      "The minimization stopped early: the remaining force of %.2g is worth up to %.1g %s. "
      "Use an energy tolerance of 0 and a smaller force tolerance.",
      result.max_force, error, units.energy.c_str());
}

}  // namespace multipole_bc
