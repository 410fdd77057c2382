#include "kinds/dislocation.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "diagnostics/failure.h"
#include "host/volterra.h"
#include "kinds/cut.h"
#include "kinds/glide_spring.h"
#include "model/assessment.h"
#include "model/calibration.h"
#include "model/matched_atoms.h"
#include "model/site_cluster.h"

namespace multipole_bc {
namespace {

// The numbers in this block were chosen by trial.
// A few multipoles cannot stand for the sources far from the line. From this share of the free
// radius on, the correctors gradually take those sources over.
constexpr double expanded_share = 0.6;
// A core by the shell has glided off if it has moved by this many bond lengths, and by this share
// of its extent.
constexpr double least_glide = 3.0;
constexpr double least_glide_of_extent = 0.5;
// The host's stress is too weak to have driven the line if its work over the free radius is below
// this share of the prelogarithmic factor.
constexpr double least_driving_work = 1e-3;

// Returns the part of the sources on the free sites that the correctors take over.
Field beyond_multipoles(const Model &model, const Field &sources) {
  const Domain &domain = model.domain();
  if (model.method().predictor != PredictorKind::Multipole) return domain.free.zeros();
  return weighted(domain.free, domain.free.taken_from(domain.sources, sources), [&](double r) {
    return smooth_step((r / domain.free.radius() - expanded_share) / (1.0 - expanded_share));
  });
}

}  // namespace

Dislocation::Dislocation(const std::shared_ptr<const Medium> &medium, const VolterraField &line)
    : LineOfDefects(medium, ReferenceField(volterra_field(line, medium->host())), rules_for(line),
                    laws_for(line)) {}

// KindRules explains each of these numbers. They were chosen by trial.
KindRules Dislocation::rules_for(const VolterraField &line) {
  KindRules rules = line_rules();
  // Volterra's field goes from -b / 2 to b / 2 around the line.
  rules.reference_displacement = 0.5 * line.burgers.norm();
  rules.far_field_strain = 0.01;
  rules.trusted_layers = 8.0;
  rules.trusted_share_of_extent = 1.0;
  rules.starts_with_correctors = true;
  // Under a stress the line glides a little further with each update.
  rules.most_corrector_updates = 12;
  rules.soft_share_of_boundary_error = 1.0;
  rules.is_driven_by_stress = true;
  rules.stability_layers = {7.0};
  rules.has_soft_translation = true;
  // The start is the elastic field, which is no state that anyone has chosen.
  rules.escapes_by_default = true;
  return rules;
}

LineOfDefects::Laws Dislocation::laws_for(const VolterraField &line) {
  // The strain falls as 1 / r. The cubic energy is odd and cancels, which leaves the quartic one.
  constexpr int energy_decay = 4;
  return {energy_decay, calibration::dislocation::core_radius * line.burgers.norm(),
          AxialStress::OfStateAndReference};
}

double Dislocation::polarisability_by_glide(const Model &model) const {
  return calibration::dislocation::softness * pi *
         std::pow(model.defect().extent(crystal(), volterra().centre), 2) *
         medium()->elasticity().constants().maxCoeff();
}

// The forces that Volterra's field leaves have a field as strong as the core's own.
bool Dislocation::needs_correctors(const Model &model, const Field & /*sources*/,
                                   double /*force_tolerance*/) const {
  return model.method().window == Window::Sharp;
}

std::optional<Field> Dislocation::corrector_sources(const Model &model, const State &state,
                                                    Field sources, const Field &cut) const {
  const Domain &domain = model.domain();
  const Field inside = beyond_multipoles(model, sources);
  const std::optional<Field> outside =
      LineOfDefects::corrector_sources(model, state, std::move(sources), cut);
  if (!outside) return std::nullopt;
  Field before = state.boundary.outer.value_or(domain.sources.zeros());
  domain.sources.overwrite(before, domain.free, domain.free.zeros());
  Field change = *outside - before;
  const auto outer_cut_of = [&](const Field &outer) {
    const Field u = model.far_field().green(domain.sources, outer, domain.cluster);
    const Field on_cut = cut_sources(model, domain.cluster, u);
    Field faded = with_outer_tail(domain, on_cut, on_cut);
    domain.sources.overwrite(faded, domain.free, domain.free.zeros());
    return faded;
  };
  if (!volterra().is_screw()) {
    change = with_own_cut_sources(std::move(change), outer_cut_of, model.ranks());
  }
  Field outer = before + change;
  domain.sources.overwrite(outer, domain.free, inside);
  return outer;
}

Field Dislocation::cut_sources(const Model &model, const Region &region, const Field &u) const {
  return sources_on_cut(host(), region, u, model.domain().sources);
}

std::unique_ptr<Tether> Dislocation::tether(const Model &model) const {
  return std::make_unique<GlideSpring>(model, volterra());
}

// The atoms keep their sites. Where the line has glided or split, their displacements from those
// are smoother than from the nearest sites. Only the outline of the core is found again.
MatchedAtoms Dislocation::match_again(const Model &model, State state) const {
  const Region &free = model.domain().free;
  const Occupation occupation(model.defect(), free);
  const Field u = free.taken_from(model.domain().coupled, state.u);
  std::vector<Triple> displaced;
  free.for_owned([&](const Site &site, Index n, const Vector3d &) {
    const bool is_far = u.row(n).norm() > core_displacement * crystal().bond_length();
    if (is_far && occupation.type(site, free.first_owned() + n) != Occupation::no_atom) {
      displaced.push_back(as_triple(crystal().place(site)));
    }
  });
  Defect defect = model.defect().with_extras_at(state.extras);
  defect.core = core_among(model.ranks().gather_all(displaced), crystal());
  return {model.with(std::move(defect)), std::move(state), Route(model.ranks(), {}), {}};
}

// Partials that spread reach the shell too, but on both sides, so their middle stays.
void Dislocation::check_stays(const Model &model, const Result &result) const {
  if (!result.dislocation || !is_near_shell(model)) return;
  const Vector3d &start = volterra().centre, &end = result.dislocation->position;
  const double bond = crystal().bond_length(), extent = model.defect().extent(crystal(), start);
  const double glide = volterra().in_plane(end).norm();
  if (glide < std::max(least_glide * bond, least_glide_of_extent * extent)) return;
  // A cylinder that is narrower than the least glide is too small whatever the stress.
  const double radius = model.domain().free.radius();
  const double force = (host().stress * volterra().burgers).cross(crystal().axis()).norm();
  if (radius < least_glide * bond ||
      force * radius < least_driving_work * result.dislocation->prelog) {
    const double needed = std::max(2.0 * radius, trusted_radius(extent));
    throw Failure(
        Code::radius_too_small_for_core,
        {{"radius", Value::length(radius)}, {"radius_needed", Value::length(std::ceil(needed))}});
  }
  throw Failure(Code::dislocation_glides_to_shell,
                {{"center", Value::position(without_round_off(crystal().across(start), bond))},
                 {"position", Value::position(without_round_off(crystal().across(end), bond))}});
}

Matrix3d Dislocation::dipole_across(const Model &model, const WindowWeights &weights,
                                    const LineFields &fields, const Field & /*sources*/,
                                    const Field &moves) const {
  return dipole_of_field(model, weights, fields.u + moves, volterra());
}

// The energy grows as A ln r. The dipole grows as that of the forces in the reference does.
std::optional<DislocationCore> Dislocation::take_out_growth(const Model &model,
                                                            const LineFields &fields,
                                                            WindowSums &sums) const {
  Eigen::Matrix<double, 9, window_count> reference_dipoles;
  for (Index n = 0; n < window_count; ++n) {
    const WindowWeights &weights = sums.weights[n];
    const double stress = model.ranks().sum(weights.values.dot(fields.reference_stress));
    const Field &forces = fields.reference_forces;
    reference_dipoles.col(n) =
        (dipole_of_sources(model, weights, forces) +
         dipole_along_line(model, weights, model.domain().sources.zeros(), forces, stress))
            .reshaped();
  }
  const auto windows = windows_within(model.domain().sources.radius());
  const auto logarithm = [&](Index n, int power) {
    return std::log(windows[n].sharp_radius(power) / volterra().burgers.norm());
  };
  DislocationCore core{prelogarithmic_factor(volterra(), host()), volterra().centre};
  const auto growth_within = [&](Index n) -> Matrix3d {
    return (reference_dipoles.col(n) - reference_dipoles.col(n + 1)).reshaped(3, 3) /
           (logarithm(n, 1) - logarithm(n + 1, 1));
  };
  // The growth between two windows misses its limit by a multiple of r^-2.
  const Matrix3d rest =
      (growth_within(0) - growth_within(1)) / std::expm1(logarithm(0, 1) - logarithm(2, 1));
  const Matrix3d growth = growth_within(0) + rest;
  core.dipole_prelog = growth / crystal().length();
  sums.dipole_error = largest_entry(rest) * logarithm(0, 1);
  const Vector3d &axis = crystal().axis();
  const Matrix3d along = axis.dot(growth * axis) * axis * axis.transpose();
  for (Index n = 0; n < window_count; ++n) {
    sums.energies[n] -= core.prelog * crystal().length() * logarithm(n, 1);
    // Across the line a window acts twice: on the sources of the field, and on the field's weight.
    sums.dipoles.col(n) -=
        ((growth - along) * logarithm(n, 2) + along * logarithm(n, 1)).reshaped();
  }
  return core;
}

void Dislocation::account_for_glide(const Model &model, const State &state,
                                    InfiniteSums &sums) const {
  namespace numbers = calibration::dislocation;
  const Elasticity &elasticity = medium()->elasticity();
  const Vector3d &burgers = volterra().burgers;
  Result &result = sums.assessment.result;
  DislocationCore &core = result.dislocation.value();
  const Vector3d glide = take_out_glide(elasticity, volterra(), result.multipoles.dipole);
  core.position += glide;
  // A stress in the host does work on the glide, and that work is no part of a core's energy.
  result.error.lattice = std::abs(burgers.dot(host().stress * volterra().axes.col(2).cross(glide)));

  // The harmonic crystal cannot slip, so no force shows what a partial at the shell would gain.
  const Region &free = model.domain().free;
  const double room = free.radius() - model.defect().extent(crystal(), free.centre());
  if (room < numbers::least_room * crystal().bond_length()) {
    result.error.boundary = numbers::stopped_share * core.prelog;
  }
  const double strain = sums.clamping.value().core_strain;
  result.error.boundary += (state.boundary.is_zero() ? 1.0 : numbers::spreading_updates) *
                           polarisability_by_glide(model) * strain * strain;
}

void Dislocation::account_for_noise(const Model &model, ForceField &force_field,
                                    InfiniteSums &sums) const {
  namespace numbers = calibration::dislocation;
  const Roughness &roughness = host().roughness;
  const double spread = roughness.spread + roughness.slight_spread;
  if (spread == 0.0) return;
  const double bound = numbers::noisy_range * spread *
                       medium()->elasticity().constants().maxCoeff() *
                       volterra().burgers.squaredNorm() / (4.0 * pi);
  sums.dipole_error += bound / numbers::noisy_strain;
  ErrorParts &error = sums.assessment.result.error;
  // In single precision, the energy of a small strain is lost in round-off.
  if (roughness.site_noise > 0.0) {
    error.roughness += bound;
    return;
  }
  // The windows see the start of the same drift, so the larger of the two estimates counts.
  const EnergyDrift::Ranges drift = drift_.ranges_beyond(model, force_field);
  error.roughness += numbers::drift_margin * drift.far_part;
  error.anharmonic =
      std::max(error.anharmonic, numbers::drift_margin * (drift.whole - drift.far_part));
}

}  // namespace multipole_bc
