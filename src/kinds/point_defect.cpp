#include "kinds/point_defect.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "farfield/core_links.h"
#include "farfield/point/tails.h"
#include "kinds/ball_energy.h"
#include "kinds/outer_strain.h"
#include "model/calibration.h"
#include "model/infinite_crystal.h"

namespace multipole_bc {
namespace {

// A dipole below this share of the energy scale is noise. The value was chosen by trial.
constexpr double negligible_dipole = 1e-6;
// The guess at the error takes the core to have these lengths, in atomic spacings, as interstitials
// in metals have them. The first is multiplied by the power with which the error falls.
constexpr double quadratic_core_length = 0.24;
constexpr double cubic_core_length = 0.5, noisy_cubic_core_length = 0.75;

BallEnergy perfect_crystal(const Region &sources) {
  return {0.0, {sources.zeros(), VectorXd::Zero(sources.owned()), {}, {}}, sources.zeros(), {}};
}

// Returns the energy of the uniform strain that relaxes the dipole in a volume, times that volume.
double strain_work(const Result &result) {
  return 0.5 * result.multipoles.dipole.cwiseProduct(result.relaxation_volume).sum();
}

// Returns the error from the periodic images, if a soft host's far field is that of a supercell.
double image_energy(const Model &model, const Result &result) {
  namespace soft = calibration::soft_host;
  const double density = model.far_field().image_density();
  if (density == 0.0) return 0.0;
  const Matrix6d &constants = model.medium()->elasticity().constants();
  const MatrixXd compliance = least_squares(constants, MatrixXd::Identity(6, 6));
  const double speeds = std::sqrt(constants.maxCoeff() * compliance.maxCoeff());
  return std::max(soft::least_image_margin, soft::share_of_speed_ratio * speeds) * density *
         strain_work(result);
}

// Returns the error of the energy outside Domain::sources, but for what weaker strains show. If the
// force constants are off by a share, so is the far field, and its energy is off by the square.
double error_outside(const Model &model, const Tail &tail, const Result &result) {
  const double strain_energy = strain_work(result) / volume_of_sources(model);
  return tail.error + calibration::tail::common_share * tail.size +
         std::pow(model.host().roughness.spread, 2) * strain_energy;
}

}  // namespace

// These are the paper's rates. Each update gains R^-3 and each term R^-2, until anharmonicity takes
// over. The energy outside is continued by its leading power, so its error falls faster by two.
Convergence PointDefect::convergence(const Method &method, int updates) const {
  const bool is_multipole = method.predictor == PredictorKind::Multipole;
  return {std::min({3 + 3 * updates, is_multipole ? 3 + 2 * method.terms : work_decay, work_decay}),
          host().roughness.is_noisy() ? work_decay - 3 : work_decay - 1};
}

// The guess is the quadratic and the cubic energy of the dipole's field beyond the radius.
double PointDefect::expected_error(const Matrix3d &dipole, double radius,
                                   const Method &method) const {
  const int power = convergence(method, method.order.value_or(max_order)).boundary;
  const bool is_harmonic_exact = method.predictor == PredictorKind::Lattice && power == work_decay;
  const double quadratic_length = is_harmonic_exact ? 0.0 : quadratic_core_length * power;
  const double cubic_length =
      host().roughness.is_noisy() ? noisy_cubic_core_length : cubic_core_length;
  const double scale = host().energy_scale();
  const double strength = dipole.norm() / scale;
  const double spacings = radius / crystal().spacing();
  return scale * (std::pow(strength, 2) * std::pow(quadratic_length / spacings, power) +
                  std::pow(strength, 3) * std::pow(cubic_length / spacings, work_decay - 3));
}

InfiniteSums PointDefect::sum_to_infinity(const Model &model, const State &state,
                                          const ExtraAtomLinks &links,
                                          ForceField &force_field) const {
  const Domain &domain = model.domain();
  std::optional<ExtendedField> field;
  VectorXd stray_work;
  if (!is_perfect(model, state)) {
    Field far = far_field_of(model, state);
    stray_work = work_of_stray_sources(model, state.boundary, far);
    field = extend_by(model, state, std::move(far));
  }
  BallEnergy ball =
      field ? energy_of_ball(model, state, *field, force_field) : perfect_crystal(domain.sources);
  InfiniteSums sums{{{}, std::move(ball.response), std::move(ball.harmonic_forces)}};
  // With the remaining forces added, the sources hardly depend on how far the minimiser got.
  Field &sources = sums.assessment.sources;
  sources += sums.assessment.response.forces;
  links.spread(sums.assessment.response.extra_forces, domain.sources, sources);

  const LongWaves &waves = medium()->waves();
  const auto multipoles_of = [&](const Field &weighted_sources) {
    return Multipoles::of(ForceMoments::of(domain.sources, weighted_sources, 3), waves);
  };
  Result &result = sums.assessment.result;
  result.formation_energy = ball.formation_energy;
  result.multipoles = multipoles_of(with_dipole_tail(domain, sources));
  sums.dipole_error = error_of_dipole_tail(domain, sources, waves, double(model.defect().size()));
  if (model.method().window == Window::Smooth) {
    const Matrix3d whole = result.multipoles.dipole;
    result.multipoles = multipoles_of(under_smooth_window(model, domain.sources, sources));
    sums.dipole_error += largest_entry(result.multipoles.dipole - whole);
    result.dipole_cut = (result.multipoles.dipole - whole).norm() /
                        (whole.norm() + negligible_dipole * host().energy_scale());
  }
  result.relaxation_volume = medium()->elasticity().strain_under(result.multipoles.dipole);
  result.error.boundary =
      image_energy(model, result) + model.far_field().energy_of_images_left(sources);
  result.error.anharmonic = error_outside(model, ball.energy_beyond, result);
  result.error.roughness = calibration::energy::mismatch_margin * ball.energy_mismatch;
  sums.uncertain_stiffness = host().roughness.spread;
  if (!field) return sums;

  result.formation_energy -= stray_energy(model, stray_work, domain);
  const double change =
      std::abs(energy_of_smaller_ball(model, state, *field, stray_work, force_field) -
               result.formation_energy);
  const double strain = largest_entry(result.relaxation_volume) / volume_of_sources(model);
  const MissedTails missed = missed_in_weaker_strain(model, *field, sources, strain, force_field);
  result.error.anharmonic =
      std::max(result.error.anharmonic, change - result.error.roughness) + missed.energy;
  sums.dipole_error += calibration::dipole::missed_tail_margin * missed.dipole;
  return sums;
}

}  // namespace multipole_bc
