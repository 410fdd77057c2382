#include "solve/host_stress.h"

#include <cmath>

#include "host/equilibrium.h"
#include "host/probes_by_steps.h"

namespace multipole_bc {
namespace {

// A lattice constant that was rounded to five digits leaves this strain. It gets a warning only if
// it shows in the energy.
constexpr double rounding_strain = 1e-5;
// A lattice is read as cubic if three of its vectors are orthogonal and equally long within this
// share. That is more than the elastic strain of any host that is worth solving.
constexpr double cubic_slack = 0.03;
// Lattice constants that agree to this share are named once. The probes find them to about that.
constexpr double same_constant = 1e-7;
// If no cosine of the cell changes by more, new lattice constants are all that a user needs.
constexpr double same_cosine = 1e-6;
// A shear stress below this share of the pressure is not worth a mention.
constexpr double least_named_shear = 0.01;

// The edges of the conventional cell of a cubic lattice, or else the primitive vectors.
Matrix3Xd conventional_cell(const Crystal &crystal) {
  if (crystal.is_plane()) return crystal.vectors_in_plane();
  Matrix3d cell = reduced_vectors(crystal.cell());
  std::vector<Vector3d> vectors;
  for (int n = 0; n < 125; ++n) {
    const Vector3i multiples(n / 25 - 2, n / 5 % 5 - 2, n % 5 - 2);
    if (!multiples.isZero()) vectors.emplace_back(cell * multiples.cast<double>());
  }
  for (const double cells : {1.0, 2.0, 4.0}) {  // The cube of sc, bcc and fcc holds so many.
    const double edge = std::cbrt(cells * std::abs(cell.determinant()));
    std::vector<Vector3d> edges;
    for (const Vector3d &v : vectors) {
      const auto is_normal = [&](const Vector3d &e) {
        return std::abs(e.dot(v)) < cubic_slack * edge * edge;
      };
      if (std::abs(v.norm() / edge - 1.0) > cubic_slack) continue;
      if (std::all_of(edges.begin(), edges.end(), is_normal)) edges.push_back(v);
    }
    if (edges.size() == 3) return (Matrix3d() << edges[0], edges[1], edges[2]).finished();
  }
  return cell;
}

Value lattice_constants(const Matrix3Xd &cell) {
  VectorXd lengths = cell.colwise().norm();
  std::sort(lengths.begin(), lengths.end());
  std::vector<Value> constants;
  for (Index n = 0; n < lengths.size(); ++n) {
    if (n > 0 && lengths[n] <= (1.0 + same_constant) * lengths[n - 1]) continue;
    constants.emplace_back(Record{{"constant", Value::length(lengths[n])}});
  }
  return Value::list(std::move(constants));
}

// New lattice constants if the cell keeps its angles, and otherwise a strain.
Record way_to_no_stress(const Crystal &crystal, const Matrix3d &deformation) {
  const Matrix3Xd cell = conventional_cell(crystal);
  const Matrix3Xd relaxed = deformation * cell;
  const auto cosines = [](const Matrix3Xd &edges) -> MatrixXd {
    return edges.colwise().normalized().transpose() * edges.colwise().normalized();
  };
  if ((cosines(relaxed) - cosines(cell)).norm() < same_cosine) {
    return {{"relaxed_constants", lattice_constants(relaxed)},
            {"constants", lattice_constants(cell)}};
  }
  return {
      {"strain", Value::tensor(symmetric_part(deformation) - Matrix3d::Identity(), Unit::None)}};
}

bool is_harmless(const Matrix3d &stress, const SolvedDefect &solved) {
  const Matrix3d strain = solved.model().medium()->elasticity().strain_under(stress);
  return largest_entry(strain) < rounding_strain &&
         std::abs(solved.result().multipoles.dipole.cwiseProduct(strain).sum()) <
             solved.model().noticeable_energy();
}

}  // namespace

Diagnostics warnings_of_stress(const SolvedDefect &solved, const Resources &resources) {
  const Model &model = solved.model();
  const Host &host = model.host();
  const Matrix3d strain = model.medium()->elasticity().strain_under(host.stress);
  const double energy_shift = -solved.result().multipoles.dipole.cwiseProduct(strain).sum();
  if (solved.host.is_relaxed || is_harmless(host.stress, solved)) return {};
  // A lattice may be at rest within a smeared step. The step's error covers the stress of its move.
  if (is_harmless(stress_with_steps(host), solved)) return {};
  std::optional<Matrix3d> &deformation = *solved.host.stress_free_deformation;
  if (!deformation) {
    const Timers::Scope timing(resources.timers, Phase::Probing);
    deformation = stress_free_deformation(host, resources.force_field, resources.ranks);
  }
  const Matrix3d pressures = -solved.settings.units.to_pressure * host.stress;
  const Vector3d axes(1.0, 1.0, host.crystal.is_plane() ? 0.0 : 1.0);
  const double pressure = pressures.trace() / axes.sum();
  const double shear = largest_entry(pressures - pressure * Matrix3d(axes.asDiagonal()));
  Record values{{"pressure", Value::number(pressure, Unit::Pressure)},
                {"shear", Value::number(shear, Unit::Pressure)
                              .only_if(shear > least_named_shear * std::abs(pressure))},
                {"energy_shift", Value::result_energy(energy_shift)}};
  return {Diagnostic(Code::host_under_stress,
                     values.add(way_to_no_stress(host.crystal, *deformation)))};
}

}  // namespace multipole_bc
