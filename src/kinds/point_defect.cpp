#include "kinds/point_defect.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "farfield/core_links.h"
#include "farfield/point/tails.h"
#include "kinds/outer_strain.h"
#include "model/boundary.h"
#include "model/calibration.h"
#include "model/infinite_crystal.h"
#include "model/step_errors.h"

namespace multipole_bc {
namespace {

// Atoms that have moved by fewer bond lengths have an energy far below round-off.
constexpr double unmoved = 1e-9;
// A dipole below this share of the energy scale is noise. The value was chosen by trial.
constexpr double negligible_dipole = 1e-6;
// The guess at the error takes the core to have these lengths, in atomic spacings, as interstitials
// in metals have them. The first is multiplied by the power with which the error falls.
constexpr double quadratic_core_length = 0.24;
constexpr double cubic_core_length = 0.5, noisy_cubic_core_length = 0.75;

// The formation energy, and the fields on Domain::sources that were found on the way.
struct BallEnergy {
  double formation_energy = 0.0;
  SiteResponse response;
  Field harmonic_forces;  // This is H[u].
  Tail energy_beyond;     // The value of this anharmonic energy is part of the formation energy.
  double energy_mismatch = 0.0;  // A rough potential makes the energy uncertain by this much.
};

BallEnergy perfect_crystal(const Region &sources) {
  return {0.0, {sources.zeros(), VectorXd::Zero(sources.owned()), {}, {}}, sources.zeros(), {}};
}

bool is_perfect(const Model &model, const State &state) {
  return model.defect().size() == 0 &&
         !model.ranks().any(!state.u.isZero(unmoved * model.crystal().bond_length()));
}

// Estimates the noise from the order of the atoms. The perfect crystal should sum to zero, and a
// defect changes the atoms' numbers a little more.
double noise_in_sum(const Model &model, ForceField &force_field) {
  const Region &cluster = model.domain().cluster;
  const SiteResponse perfect =
      SiteCluster(model.kind(), {}, cluster, force_field).respond(cluster.zeros(), {});
  const double sum = perfect.energies.sum() - model.surface_at_rest(force_field).energies.sum();
  return std::abs(model.ranks().sum(sum)) +
         model.host().roughness.site_noise * std::sqrt(static_cast<double>(cluster.size()));
}

// A potential rounds the terms of all sites of the perfect crystal alike, but those of a strained
// crystal at random. Returns what the cluster's energy gains by that alone, under displacements too
// small to strain it. They are radial, so that they keep the model's symmetry.
double bias_of_rounding(const Model &model, ForceField &force_field) {
  const Region &cluster = model.domain().cluster;
  const double bond = model.crystal().bond_length();
  Field u = cluster.zeros();
  cluster.for_owned([&](const Site &, Index n, const Vector3d &x) {
    u.row(n) = Roughness::dither * bond * std::sin(pi * x.norm() / bond) * x.normalized();
  });
  const double at_rest = model.surface_at_rest(force_field).energies.sum();
  const SiteResponse dithered =
      SiteCluster(model.kind(), {}, cluster, force_field, 0.0, model.symmetry()).respond(u, {});
  return model.ranks().sum(dithered.energies.sum() - at_rest +
                           dithered.forces.cwiseProduct(u).sum());
}

// The cluster's energy holds the work done on its free surface, and lacks the strain energy
// outside. Both are sums over the layer of sites that feel the surface. Adding the work of their
// forces on the way from the lattice removes the surface's work, and adding u.H[u] / 2 supplies the
// strain energy. The trapezoidal rule gives that work to second order in u. Where the third order
// matters, Simpson's rule is used, and the anharmonic energy outside is added.
BallEnergy energy_of_ball(const Model &model, const State &state, const ExtendedField &field,
                          ForceField &force_field) {
  const Region &cluster = model.domain().cluster;
  const Region &sources = model.domain().sources;
  const Host &host = model.host();
  const SiteResponse &at_rest = model.surface_at_rest(force_field);
  const auto &[u, harmonic, no_cut] = field;
  const std::vector<Index> rows = model.domain().surface_rows();
  const Field surface_u = u(rows, Eigen::all);
  long double energy = 0.5 * surface_u.cwiseProduct(harmonic(rows, Eigen::all)).sum();
  BallEnergy crystal;
  crystal.harmonic_forces = sources.taken_from(cluster, harmonic);

  if (host.roughness.site_noise > 0.0) crystal.energy_mismatch = noise_in_sum(model, force_field);
  SiteResponse &response = crystal.response;
  double steps_left = 0.0;
  {
    SiteCluster atoms(model.kind(), model.defect(), cluster, force_field, 0.0, model.symmetry());
    response = atoms.respond(u, state.extras);
    steps_left = steps_left_outside(model, atoms, u, state.extras, response);
    if (host.roughness.slope_mismatch > 0.0) {
      crystal.energy_mismatch += mismatch_on_way_back(model, atoms, u, state.extras, response);
    }
  }
  Field mean_forces = 0.5 * (response.forces(rows, Eigen::all) + at_rest.forces);
  response.energies(rows) -= at_rest.energies;
  energy += response.energies.cast<long double>().sum();
  keep_on_sources(model.domain(), response);

  Tail &beyond = crystal.energy_beyond =
      tail_of_energy(model.domain(),
                     (response.forces + crystal.harmonic_forces)
                         .cwiseProduct(sources.taken_from(cluster, u))
                         .rowwise()
                         .sum(),
                     double(model.defect().size()));
  // With uncertain force constants, what looks anharmonic may be quadratic.
  if (beyond.size > host.round_off() && host.roughness.spread == 0.0) {
    const Field halfway = model.respond_at_surface(0.5 * u, force_field).forces(rows, Eigen::all);
    mean_forces = (mean_forces + 2.0 * halfway) / 3.0;
  } else {
    beyond = {0.0, beyond.size, beyond.size};
  }
  energy += surface_u.cwiseProduct(mean_forces).sum();
  const double atoms_added = model.atoms_in(cluster) - static_cast<double>(cluster.size());
  crystal.formation_energy = model.ranks().sum(static_cast<double>(energy)) + beyond.value +
                             response.extra_energies.sum() - atoms_added * host.energy_per_atom() -
                             steps_left;
  if (host.roughness.site_round_off > 0.0) {
    crystal.formation_energy -= bias_of_rounding(model, force_field);
  }
  return crystal;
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

// G is not quite the inverse of H where its table gives way to its series, so the far field has
// stray sources there. Returns their work on each site of Domain::sources.
VectorXd work_of_stray_sources(const Model &model, const Boundary &boundary, const Field &far) {
  const Domain &domain = model.domain();
  if (model.method().predictor != PredictorKind::Lattice || boundary.is_zero()) {
    return VectorXd::Zero(domain.sources.owned());
  }
  Field meant = boundary.outer.value_or(domain.sources.zeros());
  domain.sources.overwrite(meant, domain.free, boundary.sources);
  return (model.host().force_constants.apply(domain.cluster, far, domain.sources) - meant)
      .cwiseProduct(domain.sources.taken_from(domain.cluster, far))
      .rowwise()
      .sum();
}

// The work of the stray sources cancels over all space, but not within a sharp edge. Returns the
// part of a ball's energy that is lost if they fade out across the outer layer of `ball`.
double stray_energy(const Region &sources, const VectorXd &stray_work, const Domain &ball) {
  const double inner = ball.free.radius(), width = ball.sources.radius() - inner;
  double sum = 0.0;
  sources.for_owned([&](const Site &, Index n, const Vector3d &x) {
    sum += smooth_step((x.norm() - inner) / width) * stray_work[n];
  });
  return 0.5 * sources.ranks().sum(sum);
}

// The energy of the infinite crystal cannot depend on where the evaluated ball ends. Returns it for
// the same state from a smaller ball, as a check that rests on no model of the error.
double energy_of_smaller_ball(const Model &model, const State &state, const ExtendedField &field,
                              const VectorXd &stray_work, ForceField &force_field) {
  const Domain &domain = model.domain();
  const Model smaller =
      model.smaller_by(std::min({thickest_peel * model.crystal().spacing(),
                                 Domain::shell_width(model.host()), 0.5 * domain.free.radius()}));
  const Region &cluster = smaller.domain().cluster;
  return energy_of_ball(smaller, state,
                        {cluster.taken_from(domain.cluster, field.u),
                         cluster.taken_from(domain.cluster, field.harmonic),
                         {}},
                        force_field)
             .formation_energy -
         stray_energy(domain.sources, stray_work, smaller.domain());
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

  result.formation_energy -= stray_energy(domain.sources, stray_work, domain);
  const double change =
      std::abs(energy_of_smaller_ball(model, state, *field, stray_work, force_field) -
               result.formation_energy);
  const double strain = largest_entry(result.relaxation_volume) / volume_of_sources(model);
  const MissedTails missed = missed_in_weaker_strain(model, *field, sources, strain, force_field);
  result.error.anharmonic =
      std::max(result.error.anharmonic, change - result.error.roughness) + missed.energy;
  sums.dipole_error += missed.dipole;
  return sums;
}

}  // namespace multipole_bc
