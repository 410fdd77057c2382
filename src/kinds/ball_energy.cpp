#include "kinds/ball_energy.h"

#include <algorithm>
#include <cmath>

#include "model/step_errors.h"

namespace multipole_bc {
namespace {

// The stray sources count from this many atomic spacings beyond the defect, and in full after the
// second number more. That is short of the ten spacings at which a table of G can end. Both were
// chosen by trial.
constexpr double spacings_of_noisy_core = 3.0, spacings_of_fade = 4.0;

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

}  // namespace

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

double stray_energy(const Model &model, const VectorXd &stray_work, const Domain &ball) {
  const Region &sources = model.domain().sources;
  const double spacing = model.crystal().spacing();
  const double extent = model.defect().extent(model.crystal(), sources.centre());
  const double inner = std::min(ball.free.radius(), extent + spacings_of_noisy_core * spacing);
  const double width = std::min(ball.sources.radius() - inner, spacings_of_fade * spacing);
  double sum = 0.0;
  sources.for_owned([&](const Site &, Index n, const Vector3d &x) {
    sum += smooth_step((x.norm() - inner) / width) * stray_work[n];
  });
  return 0.5 * sources.ranks().sum(sum);
}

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
         stray_energy(model, stray_work, smaller.domain());
}

}  // namespace multipole_bc
