#include "recognise/host_finder.h"

#include <cmath>

#include "diagnostics/failure.h"
#include "host/equilibrium.h"
#include "recognise/dislocated_host.h"

namespace multipole_bc {
namespace {

// The thresholds of this file are round choices, with no recorded calibration.

// A box edge may always miss a lattice vector by this many bond lengths, which passes an edge that
// was typed with few digits.
constexpr double harmless_box_miss = 1e-3;
// An edge may also miss by this multiple of what the fit's position error allows over its length.
constexpr double box_miss_margin = 2.0;
// An edge with at most four decimals may have been rounded along with the atoms. Such an edge is a
// whole number after multiplication by `four_decimals`, to within `whole_number_slack`.
constexpr double four_decimals = 1e4;
constexpr double whole_number_slack = 1e-6;
// A rounded edge may be off by the smaller of this length, in the user's unit, and this many bond
// lengths. The second limit matters in units where four decimals are coarse.
constexpr double rounded_edge_length = 2e-4;
constexpr double rounded_edge_bonds = 1e-4;
// Any other edge is trusted to this fraction of its length.
constexpr double edge_round_off = 1e-11;
// Rounding shows in the atoms too, so an edge is never off by more than this multiple of their
// scatter.
constexpr double scatters_in_edge = 6.0;
// A shift of the basis by this many bond lengths, beyond what the fit is unsure of, gets no
// warning.
constexpr double harmless_basis_shift = 1e-4;
// A cell within this strain of the stress-free cell is left as it is. That is the round-off of the
// probes.
constexpr double already_stress_free = 1e-9;
// The linear estimate of the stress-free cell is only rough, so it gets this multiple of the slack.
constexpr double estimate_leeway = 2.0;

// Decides which cells agree with the atoms and with the periodic box.
class CellEvidence {
 public:
  CellEvidence(const LatticeFit &fit, const SampleLayout &layout) : fit_(fit) {
    const Crystal &crystal = fit.crystal;
    for (int axis = 0; axis < 3; ++axis) {
      if (!layout.filled[axis]) continue;
      const Vector3d edge = layout.box.edges.col(axis);
      const Vector3d cells = nearest_integers(crystal.inverse_cell() * edge).cast<double>();
      const double miss = (crystal.cell() * cells - edge).norm();
      const double allowed = box_miss_margin * fit.position_error * edge.norm() / fit.extent;
      if (miss > std::max(allowed, harmless_box_miss * crystal.bond_length())) {
        throw Failure(
            Code::box_does_not_fit,
            {{"axis", Value::axis(axis)},
             {"edge", Value::vector(without_round_off(edge))},
             {"lattice_vector", Value::vector(without_round_off(crystal.cell() * cells))}});
      }
      // The atoms give the cell more exactly than this edge does, and the small misfit is harmless.
      if (miss > allowed) continue;
      const Eigen::Array3d digits = four_decimals * edge.array();
      const bool is_rounded = (digits - digits.round()).abs().maxCoeff() < whole_number_slack;
      const double rounding =
          std::min(rounded_edge_length, rounded_edge_bonds * crystal.bond_length());
      periods_.push_back(
          {edge, cells, edge_round_off * edge.norm() + (is_rounded ? rounding : 0.0)});
    }
  }

  bool box_settles_cell() const { return periods_.size() == (fit_.crystal.is_plane() ? 2 : 3); }

  bool admits(const Matrix3d &cell, double leeway = 1.0) const {
    for (const Period &period : periods_) {
      const double slack = std::min(
          period.slack, edge_round_off * period.edge.norm() + scatters_in_edge * fit_.scatter);
      if ((cell * period.cells - period.edge).norm() > leeway * slack) return false;
    }
    const Matrix3d strain = (cell - fit_.crystal.cell()) * fit_.crystal.inverse_cell();
    return box_settles_cell() ||
           strain.colwise().norm().maxCoeff() * fit_.extent <= leeway * fit_.position_error;
  }

  // Returns the fitted cell, strained as little as it takes to repeat with the box.
  Matrix3d fitted_to_box() const {
    const Matrix3d &cell = fit_.crystal.cell();
    if (periods_.empty()) return cell;
    MatrixXd vectors(periods_.size(), 3), misses(periods_.size(), 3);
    for (Index n = 0; n < vectors.rows(); ++n) {
      vectors.row(n) = (cell * periods_[n].cells).transpose();
      misses.row(n) = periods_[n].edge.transpose() - vectors.row(n);
    }
    return cell + least_squares(vectors, misses).transpose() * cell;
  }

  // Returns the primitive cell of which `declared` is a supercell, if that cell agrees with the
  // evidence.
  std::optional<Matrix3d> primitive_of(Matrix3d declared) const {
    if (fit_.crystal.is_plane()) declared.col(2) = fit_.crystal.cell().col(1);
    const Matrix3d multiples = (fit_.crystal.inverse_cell() * declared).array().round().matrix();
    if (std::abs(multiples.determinant()) < 0.5) return std::nullopt;
    Matrix3d cell = declared * multiples.inverse();
    if (!admits(cell)) return std::nullopt;
    return cell;
  }

 private:
  struct Period {
    Vector3d edge, cells;
    double slack;
  };
  const LatticeFit &fit_;
  std::vector<Period> periods_;
};

}  // namespace

const char *describe(LatticeSource source) {
  constexpr std::array<const char *, 4> names = {"fit to the atoms", "periodic box",
                                                 "lattice command", "zero stress"};
  return names.at(static_cast<std::size_t>(source));
}

Crystal lattice_of_box(const LatticeFit &fit, const SampleLayout &layout) {
  return fit.crystal.perfect().with_cell(CellEvidence(fit, layout).fitted_to_box(), fit.middle);
}

FoundHost find_host(const LatticeFit &fit, const SampleLayout &layout,
                    const std::optional<Matrix3d> &declared_cell, KeptHosts &kept,
                    ForceField &force_field, const Communicator &ranks) {
  const CellEvidence evidence(fit, layout);
  const auto declared = declared_cell ? evidence.primitive_of(*declared_cell) : std::nullopt;
  if (fit.crystal.dislocation() != nullptr)
    return find_dislocated_host(fit, declared, force_field, ranks);
  const Crystal crystal =
      fit.crystal.perfect().with_cell(declared.value_or(evidence.fitted_to_box()), fit.middle);
  const double basis_slack =
      fit.position_error + fit.basis_noise + harmless_basis_shift * crystal.bond_length();
  FoundHost found{
      kept.settled(crystal, basis_slack, force_field, ranks), LatticeSource::Command, 0.0, {}};

  const VectorXd shifts = VectorXd::NullaryExpr(Index{3} * crystal.sublattices(), [&](Index n) {
    return found.host.crystal.basis()[n / 3][n % 3] - crystal.basis()[n / 3][n % 3];
  });
  if (largest_entry(shifts) > basis_slack) {
    found.warnings.emplace_back(Code::basis_shifted,
                                Record{{"shifts", list_shifts(crystal, shifts)}});
  }
  if (declared) return found;

  found.source = evidence.box_settles_cell() ? LatticeSource::Box : LatticeSource::Atoms;
  if (!evidence.box_settles_cell())
    found.strain_uncertainty = fit.position_error / (LatticeFit::extents_per_strain * fit.extent);
  // Atoms that cannot be told from the stress-free crystal were almost surely meant to be it.
  const Matrix3d estimate = cell_without_stress(found.host);
  if (!estimate.isApprox(crystal.cell(), already_stress_free) &&
      evidence.admits(estimate, estimate_leeway)) {
    const Host relaxed = kept.relaxed(found.host.crystal, fit.middle, force_field, ranks);
    if (evidence.admits(relaxed.crystal.cell())) {
      found.host = relaxed;
      found.source = LatticeSource::ZeroStress;
    }
  }
  return found;
}

}  // namespace multipole_bc
