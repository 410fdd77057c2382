#include "kinds/line_of_defects.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "farfield/core_links.h"
#include "kinds/repeated_cluster.h"
#include "model/assessment.h"
#include "model/calibration.h"
#include "model/correctors.h"
#include "model/dipole_error.h"

namespace multipole_bc {
namespace {

// The numbers in this block were chosen by trial.
// This outer share of the ring between the free region and the edge of the source region stands in
// for all sources beyond that edge.
constexpr double standing_in_share = 0.7;
// The sources on the cut fade out, because at a sharp end they would feed themselves. They do so
// over this many bond lengths, but at most over this share of the source radius.
constexpr double cut_fading = 6.0;
constexpr double most_cut_fading = 0.3;
// The guess at the error takes the core to be this many atomic spacings wide.
constexpr double guessed_core_length = 0.5;

// Returns the sites' places across the line, from the region's centre.
Field places_across(const Region &region) {
  Field places = region.unset();
  region.for_owned([&](const Site &site, Index n, const Vector3d &) {
    places.row(n) = region.crystal().across(region.crystal().place(site) - region.centre());
  });
  return places;
}

// Returns the energy that the harmonic crystal gains from these forces, and its displacements.
std::pair<double, Field> answer_to(const Model &model, const Field &forces) {
  const Region &region = model.domain().sources;
  Field moves = model.far_field().green(region, forces, region);
  return {0.5 * model.ranks().sum(forces.cwiseProduct(moves).sum()), std::move(moves)};
}

}  // namespace

KindRules LineOfDefects::line_rules() {
  KindRules rules;
  rules.keeps_symmetry = false;
  rules.has_energy_near_shell = false;
  rules.bytes_of_green_function = 1500.0;
  return rules;
}

// A clamped cylinder's error falls as R^-2, and each update or term gains as much. The sums are
// continued by their leading power, so the error that they leave falls faster by up to two powers.
Convergence LineOfDefects::convergence(const Method &method, int updates) const {
  const int anharmonic = laws_.energy_decay - 1;
  const bool is_multipole = method.predictor == PredictorKind::Multipole;
  return {std::min({2 + 2 * updates, is_multipole ? 2 + 2 * method.terms : 6, anharmonic + 1}),
          anharmonic};
}

// The guess is the energy of the core's field beyond the radius, under the law of convergence.
double LineOfDefects::expected_error(const Matrix3d &dipole, double radius,
                                     const Method &method) const {
  const int power = convergence(method, method.order.value_or(max_order)).boundary;
  const double strength = strength_of(dipole);
  return host().energy_scale() * spacings_in_period() / crystal().length() * strength * strength *
         std::pow(guessed_core_length * crystal().spacing() / radius, power);
}

double LineOfDefects::strength_of(const Matrix3d &dipole) const {
  return crystal().across(dipole.diagonal()).norm() /
         (spacings_in_period() * host().energy_scale());
}

Matrix3d LineOfDefects::dipole_across(const Model &model, const WindowWeights &weights,
                                      const LineFields & /*fields*/, const Field &sources,
                                      const Field & /*moves*/) const {
  return dipole_of_sources(model, weights, sources);
}

InfiniteSums LineOfDefects::sum_to_infinity(const Model &model, const State &state,
                                            const ExtraAtomLinks &links,
                                            ForceField &force_field) const {
  namespace line = calibration::line;
  const Domain &domain = model.domain();
  const double length = crystal().length();
  LineFields fields = evaluate_line_fields(model, state, laws_.axial_stress, force_field);
  InfiniteSums sums;
  Field &sources = sums.assessment.sources = fields.harmonic + fields.cut + fields.response.forces;
  links.spread(fields.response.extra_forces, domain.sources, sources);

  // A harmonic crystal would gain this energy if the atoms outside the free region were let go.
  Field outer_forces = fields.response.forces;
  domain.sources.overwrite(outer_forces, domain.free, domain.free.zeros());
  const auto [outer_gain, outer_moves] = answer_to(
      model, with_outer_tail(domain, fields.harmonic + fields.cut + outer_forces, fields.cut) -
                 fields.harmonic - fields.cut);
  const bool is_clamped = state.boundary.is_zero();
  sums.clamping = {
      (is_clamped ? line::clamped_margin : line::updated_margin) * std::abs(outer_gain) / length,
      strain_of_core(model, domain.free.taken_from(domain.sources, outer_moves))};

  const Field places = places_across(domain.sources);
  WindowSums windowed;
  for (const LineWindow &window : windows_within(domain.sources.radius())) {
    const auto n = static_cast<Index>(windowed.weights.size());
    const WindowWeights &weights = windowed.weights.emplace_back(window, places);
    const VectorXd faded = 1.0 - weights.values.array();
    const auto [gain, moves] = answer_to(
        model, weights.values.asDiagonal() * outer_forces - faded.asDiagonal() * fields.harmonic);
    windowed.energies[n] =
        fields.energy - model.ranks().sum(faded.dot(fields.anharmonic_energy)) - gain;
    Matrix3d dipole = dipole_across(model, weights, fields, sources, moves);
    if (laws_.axial_stress != AxialStress::None) {
      const double stress =
          model.ranks().sum(weights.values.dot(fields.stress)) + fields.extra_stress;
      dipole += dipole_along_line(model, weights, fields.u, fields.response.forces, stress);
    }
    windowed.dipoles.col(n) = dipole.reshaped();
  }

  Result &result = sums.assessment.result;
  result.dislocation = take_out_growth(model, fields, windowed);
  const Extrapolation energy = extrapolate(windowed.energies / length, laws_.energy_decay - 2);
  const Extrapolation dipole = extrapolate(windowed.dipoles / length, 2);
  result.formation_energy = energy.value[0] + (is_clamped ? outer_gain / length : 0.0);
  const double uncertain_share =
      line::common_share + std::pow(laws_.core_radius / domain.sources.radius(), 4);
  result.error.anharmonic = energy.spread + uncertain_share * energy.rest;
  result.multipoles.dipole = dipole.value.reshaped(3, 3);
  sums.dipole_error = line::dipole_margin * dipole.spread + uncertain_share * dipole.rest +
                      (fields.stress_noise + windowed.dipole_error) / length;
  account_for_glide(model, state, sums);
  account_for_noise(model, force_field, sums);
  result.error.roughness += calibration::energy::mismatch_margin * (fields.mismatch / length);
  result.relaxation_volume = medium()->elasticity().strain_under(result.multipoles.dipole);
  sums.assessment.response = std::move(fields.response);
  sums.assessment.cut = std::move(fields.cut);
  return sums;
}

// The sources beyond the source region strain the core, and would push a dislocation along. The
// sources in the ring follow the same law of decay, and are weighted to give that strain too.
Field LineOfDefects::with_outer_tail(const Domain &domain, const Field &sources,
                                     const Field &cut) const {
  const double end = domain.sources.radius();
  const TailWeights weights(end - standing_in_share * (end - domain.free.radius()), end,
                            {laws_.energy_decay}, 2);
  const double fading = std::min(cut_fading * crystal().bond_length(), most_cut_fading * end);
  return weighted(domain.sources, sources - cut, weights) +
         weighted(domain.sources, cut, [&](double r) { return smooth_step((end - r) / fading); });
}

std::optional<Field> LineOfDefects::corrector_sources(const Model &model, const State &state,
                                                      Field sources, const Field &cut) const {
  return outside_free_region(model, state, with_outer_tail(model.domain(), sources, cut));
}

Field LineOfDefects::cut_sources(const Model &model, const Region & /*region*/,
                                 const Field & /*u*/) const {
  return model.domain().sources.zeros();
}

std::unique_ptr<PeriodicCluster> LineOfDefects::periodic_cluster(ForceField &force_field,
                                                                 Shortcut shortcut,
                                                                 const Communicator &ranks) const {
  return std::make_unique<RepeatedCluster>(host(), force_field, shortcut, ranks);
}

}  // namespace multipole_bc
