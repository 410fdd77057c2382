#include "model/assessment.h"

#include <cmath>
#include <utility>

#include "farfield/core_links.h"

namespace multipole_bc {
namespace {

template <class Weight>
Field weighted(const Region &ball, Field field, Weight weight) {
  ball.for_owned(
      [&](const Site &, Index n, const Vector3d &x) { field.row(n) *= weight(x.norm()); });
  return field;
}

// Letting go of forces r would lower the energy of a perfect harmonic crystal by r.G r / 2. The
// factors allow for a defect that is softer than its host, and for the estimates' own errors.
ErrorParts estimate_errors(const CrystalState &state, const ExtraAtomLinks &links,
                           const Progress &progress, const Domain &domain, Predictor &predictor) {
  const Region &shell = domain.coupled;
  const Communicator &ranks = domain.ranks();
  const double stiffness = domain.host.force_constants.stiffness();
  const double round_off = 1e-10 * domain.host.energy_scale();
  const auto release = [&](const Region &ball, const Field &forces) {
    // No mode of a ball is softer than about stiffness / radius^2, in bond lengths.
    const double bound = ranks.sum(forces.squaredNorm()) / stiffness *
                         std::pow(shell.radius() / domain.host.crystal.bond_length(), 2);
    if (bound < round_off) return bound;
    return 0.5 * ranks.sum(forces.cwiseProduct(predictor.green(ball, forces, ball)).sum());
  };
  Field on_free =
      shell.taken_from(domain.free, domain.free.taken_from(domain.sources, state.forces));
  const Field on_clamped = shell.taken_from(domain.sources, state.forces) - on_free;
  const double extra_squared = state.extra_forces.squaredNorm();
  const double force_squared = ranks.sum(on_free.squaredNorm()) + extra_squared;
  links.spread(state.extra_forces, shell, on_free);
  const double unfinished = std::max(release(domain.free, domain.free.taken_from(shell, on_free)) +
                                         0.5 * extra_squared / stiffness,
                                     0.5 * progress.compliance * force_squared);
  return {1.5 * release(shell, on_clamped), 2.0 * state.energy_beyond, 2.0 * unfinished + round_off,
          0.0};
}

}  // namespace

Assessment assess(const CrystalState &state, const Defect &defect, const Progress &progress,
                  const Domain &domain, Predictor &predictor) {
  // With the force that still acts added, the sources hardly depend on how far the minimiser got.
  const ExtraAtomLinks links(defect, domain.free);
  Field sources = state.harmonic_forces + state.forces;
  links.spread(state.extra_forces, domain.sources, sources);

  const double radius = domain.free.radius();
  // The anharmonic sources fall as r^-7, and so their share of the dipole as r^-6 per site.
  const auto multipoles_of = [&](const Field &field) {
    return Multipoles::of(ForceMoments::of(domain.sources, field, 3), domain.waves);
  };
  Result result;
  result.multipoles = multipoles_of(
      weighted(domain.sources, sources, TailWeights(radius, domain.sources.radius(), 6)));
  if (progress.options.window == Window::Smooth) {
    sources = weighted(domain.sources, sources, [&](double r) { return smooth_window(r, radius); });
    const Matrix3d whole = std::exchange(result.multipoles, multipoles_of(sources)).dipole;
    result.dipole_cut = (result.multipoles.dipole - whole).norm() /
                        (whole.norm() + 1e-6 * domain.host.energy_scale());
  }
  result.formation_energy = state.formation_energy;
  result.relaxation_volume = domain.elasticity.strain_under(result.multipoles.dipole);
  result.error = estimate_errors(state, links, progress, domain, predictor);
  result.error.lattice =
      progress.survey.strain_uncertainty * result.multipoles.dipole.cwiseAbs().sum();
  return {result, predictor.boundary_of(domain.free.taken_from(domain.sources, sources))};
}

double radius_for_tenth(const Progress &progress, const Domain &domain) {
  const ErrorParts error = progress.result.value_or(Result{}).error;
  const bool is_multipole = progress.options.predictor == PredictorKind::Multipole;
  // The paper's rates: each update gains R^-3 and each term R^-2, until anharmonicity takes over.
  const int power =
      std::min({3 + 3 * progress.updates, is_multipole ? 3 + 2 * progress.options.terms : 9, 9});
  const double start = domain.free.radius();
  const double margin = domain.sources.radius() - start;
  const auto error_at = [&](double radius) {
    return error.boundary * std::pow(start / radius, power) +
           error.anharmonic * std::pow((start + margin) / (radius + margin), 6);
  };
  double radius = start;
  while (error_at(radius) > 0.1 * error_at(start)) radius *= 1.01;
  return radius;
}

}  // namespace multipole_bc
