#include "properties/polarizability/polarizability.h"

#include "host/equilibrium.h"
#include "kinds/kinds.h"
#include "model/infinite_crystal.h"
#include "properties/polarizability/scheme.h"
#include "properties/polarizability/strains.h"
#include "record/log_text.h"
#include "solve/same_state.h"

namespace multipole_bc {
namespace {

// The numbers in this block were chosen on the dumbbell in copper and the interstitial in silicon.
// The free radius grows by this factor, until the tensor changes by less than this share of its
// largest component. It stops early if a change has not fallen to this share of the one before.
constexpr double growth_of_radius = 1.4, settled_share = 5e-3, falling_share = 0.7;
// What the last radius still misses is taken as this share of the last change, and at least this
// share of the largest component.
constexpr double share_of_last_change = 0.7, least_share = 3e-4;
// An error above this share of the largest component gets a warning.
constexpr double doubtful_share = 0.05;
// A tensor that is nearly zero counts as being this share of the host's energy scale.
constexpr double least_size = 0.1;

// A host under the deformation 1 + strain, with its sublattices at rest.
struct StrainedHost {
  Matrix3d deformation;
  std::shared_ptr<const DefectKind> kind;
};

class PolarizabilityFinder {
 public:
  PolarizabilityFinder(const SolvedDefect &solved, const Resources &resources)
      : solved_(solved),
        model_(solved.model()),
        resources_(resources),
        plan_(subgroup(symmetry_of(model_.defect(), model_.crystal(), centre_of(solved)),
                       seed_from(*solved.crystal, model_.kind()).symmetry)),
        scheme_(scheme_for(solved, resources)) {}

  Polarizability run() const {
    const double extent = model_.defect().extent(model_.crystal(), centre_of(solved_));
    double radius = std::max(model_.kind().trusted_radius(extent),
                             model_.domain().free.radius() / growth_of_radius);
    const StrainPlan::Fit coarse = tensor_at(strained_hosts(scheme_.second), radius);
    const std::vector<StrainedHost> hosts = strained_hosts(scheme_.first);
    StrainPlan::Fit fit = tensor_at(hosts, radius);
    const Matrix6d by_strain = fit.tensor - coarse.tensor;
    double doubt = scheme_.doubt * largest_entry(by_strain);
    if (scheme_.beyond_joint) {
      const Matrix6d beyond = tensor_at(strained_hosts(*scheme_.beyond_joint), radius).tensor;
      doubt = std::hypot(doubt, StrainScheme::doubt_of_joint * largest_entry(beyond - fit.tensor));
    }
    const double size =
        std::max(largest_entry(fit.tensor), least_size * model_.host().energy_scale());
    // Without a second radius, the dipole's own error must stand for that of the radius.
    double change = solved_.result().dipole_error / scheme_.first.strain;
    for (bool is_first = true; can_afford(solved_, radius *= growth_of_radius); is_first = false) {
      const StrainPlan::Fit before = std::exchange(fit, tensor_at(hosts, radius));
      const double change_before = std::exchange(change, largest_entry(fit.tensor - before.tensor));
      if (change < std::max(settled_share * size, doubt) ||
          (!is_first && change > falling_share * change_before))
        break;
    }
    const double of_strain = std::max(doubt, fit.misfit),
                 of_radius = std::max(share_of_last_change * change, least_share * size);
    Polarizability result{
        fit.tensor + scheme_.share * by_strain, std::hypot(of_strain, of_radius), {}};
    if (result.error > doubtful_share * size) {
      result.diagnostics.emplace_back(
          Code::polarizability_uncertain,
          Record{{"error", Value::energy(result.error)},
                 {"percent", Value::number(100.0 * result.error / size)},
                 {"cause", Value::word(of_strain > of_radius ? "strain" : "radius")},
                 {"step", Value::number(scheme_.second.strain)}});
    }
    return result;
  }

 private:
  // Each of the plan's components gets a host with the positive strain, and one with the negative.
  std::vector<StrainedHost> strained_hosts(const Differencing &differencing) const {
    const double strain = differencing.strain;
    std::vector<StrainedHost> hosts;
    for (const int component : plan_.components()) {
      for (const double sign : {1.0, -1.0}) {
        const Matrix3d deformation = (1.0 + differencing.dilation / 3.0) * Matrix3d::Identity() +
                                     sign * strain * unit_strain(component);
        const Crystal crystal = model_.host().crystal.with_cell(
            deformation * model_.crystal().cell(), centre_of(solved_));
        Host host = probe_again(model_.host(), crystal, resources_.force_field, resources_.ranks);
        try {
          settle_basis(host, resources_.force_field, resources_.ranks);
          hosts.push_back({deformation, defect_kind(medium_of(std::move(host)))});
        } catch (const Failure &) {
          throw Failure(Code::property_left_out,
                        {{"cause", Value::word("unstable")},
                         {"step", Value::number(strain + std::abs(differencing.dilation))}});
        }
      }
    }
    return hosts;
  }

  // Returns minus the derivative of the defect's energy by the strain. The dipole is that
  // derivative by a further strain of the strained host.
  Matrix3d slope_in(const StrainedHost &strained, double radius) const {
    const RelaxedCrystal relaxed =
        solve_same_state(solved_, strained.kind, radius, Phase::Polarizability, resources_);
    return symmetric_part(relaxed.result().multipoles.dipole * strained.deformation.inverse());
  }

  StrainPlan::Fit tensor_at(const std::vector<StrainedHost> &hosts, double radius) const {
    resources_.monitor.note(Diagnostic(
        Code::straining_host,
        {{"strains", Value::count(double(hosts.size()))}, {"radius", Value::length(radius)}}));
    std::vector<Matrix3d> responses;
    for (std::size_t n = 0; n < hosts.size(); n += 2) {
      const Matrix3d unit = unit_strain(plan_.components()[n / 2]);
      const double width = (hosts[n].deformation - hosts[n + 1].deformation).norm() / unit.norm();
      const Matrix3d stretched = slope_in(hosts[n], radius);
      responses.emplace_back((stretched - slope_in(hosts[n + 1], radius)) / width);
    }
    return plan_.fit(responses);
  }

  const SolvedDefect &solved_;
  const Model &model_;
  const Resources &resources_;
  StrainPlan plan_;
  StrainScheme scheme_;
};

}  // namespace

Polarizability Polarizability::rotated(const Matrix3d &rotation) const {
  const Matrix6d turn = voigt_rotation(rotation);
  return {turn * tensor * turn.transpose(), error, diagnostics};
}

Polarizability find_polarizability(const SolvedDefect &solved, const Resources &resources) {
  check_is_local_defect(solved.settings.line.has_value(), solved.model().crystal().is_plane(),
                        false);
  const Timers::Scope timing(resources.timers, Phase::Polarizability);
  if (is_perfect(solved.model(), solved.crystal->state)) return {};
  std::any &memo = (*solved.memo)["polarizability"];
  if (!memo.has_value()) memo = PolarizabilityFinder(solved, resources).run();
  return std::any_cast<Polarizability>(memo);
}

// A strain of unit size has engineering shears of up to the root of two.
SolvedDefect with_polarizability(SolvedDefect solved, const Polarizability &polarizability) {
  Matrix6d bound = polarizability.tensor.cwiseAbs().array() + polarizability.error;
  bound.rightCols<3>() *= std::sqrt(2.0);
  RelaxedCrystal crystal = *solved.crystal;
  Result &result = crystal.assessment.result;
  DipoleErrorCauses &causes = crystal.assessment.dipole_causes;
  const double before = dipole_error_of(crystal.model, result, causes);
  causes.polarisability = bound.rowwise().norm().maxCoeff();
  result.dipole_error += dipole_error_of(crystal.model, result, causes) - before;
  solved.crystal = std::make_shared<const RelaxedCrystal>(std::move(crystal));
  return solved;
}

Record record_of(const Polarizability &polarizability) {
  return {{"polarizability", Value::voigt_matrix(polarizability.tensor, Unit::Energy)},
          {"polarizability_error", Value::energy(polarizability.error)}};
}

std::string describe_polarizability(const Polarizability &polarizability, const Units &units) {
  return describe_voigt_matrix("Polarisability", polarizability.tensor, units) +
         text("  Its error         = %.2g %s, in any component\n", polarizability.error,
              units.energy.c_str());
}

PropertyReport report_polarizability(const SolvedDefect &solved, const Resources &resources) {
  PropertyReport report;
  if (!solved.settings.wants_polarizability || !is_final(solved)) return report;
  try_property(solved, {}, report, [&] {
    const Polarizability polarizability = find_polarizability(solved, resources);
    report.record = record_of(polarizability);
    report.diagnostics = polarizability.diagnostics;
    report.summary = "multipole_bc polarisability, in the order xx yy zz yz xz xy:\n" +
                     describe_polarizability(polarizability, solved.settings.units);
    report.solved = with_polarizability(solved, polarizability);
  });
  return report;
}

}  // namespace multipole_bc
