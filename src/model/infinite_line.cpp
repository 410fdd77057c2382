#include "model/infinite_line.h"

#include <cmath>
#include <utility>

#include "farfield/line/line_far_field.h"
#include "host/volterra.h"
#include "model/infinite_crystal.h"
#include "model/line_dipole.h"

namespace multipole_bc {
namespace {

// Of the part of a sum beyond the widest window, for errors that all ways of continuing it share.
constexpr double shared_doubt = 0.1;
// In Burgers vectors. Windows that are no wider follow no law of decay yet.
constexpr double core_lengths = 9.0;
// Of the energy that a harmonic crystal would gain from the forces outside the free sites. A split
// core gains more. The result has that gain in it, unless the boundary is the plain clamped one.
constexpr double clamped_margin = 1.5, doubt_of_release = 0.5;
// In bond lengths from the shell: a partial that is nearer has been stopped there.
constexpr double least_room = 2.0;
// Of the prelogarithmic factor: about what partials gain from parting five times as far.
constexpr double pinned_share = 0.5;
// The dipole's sums settle less evenly than the energy's.
constexpr double dipole_margin = 2.0;
// A table's noise changes the stiffness from the strain at the core down to that of its own step.
// It acts as its largest change would over this logarithm of the radius.
constexpr double noisy_range = 2.0;
// The dipole is the energy's slope by a strain, and that noise changes over about this one.
constexpr double noisy_strain = 0.03;
// The strain along the line that shows the stress. Single precision needs the larger one.
constexpr double fine_stretch = 1e-6, coarse_stretch = 1e-4;

// What the potential says of a state, on Domain::sources.
struct Evidence {
  SiteResponse response;
  Field u, cut;
  Field harmonic;              // H[u], with the true neighbours across the cut
  Field reference_forces;      // at the sites' places, as is the next
  VectorXd anharmonic_energy;  // the reference's, and the anharmonic forces' on the way from there
  VectorXd stress, reference_stress;  // along the line, times a site's volume
  double extra_stress = 0.0;
  double energy = 0.0;  // with the anharmonic part summed over Domain::sources
  double mismatch = 0.0, stress_noise = 0.0;
};

VectorXd on_sources(const Domain &domain, const VectorXd &values) {
  return domain.sources.taken_from(domain.cluster, values.replicate(1, 3)).col(0);
}

// What a site of the perfect host gains from a stretch along the line, over that stretch.
double slope_of_stretched(const Host &host, double stretch) {
  const Vector3d &axis = host.crystal.axis();
  Eigen::Matrix<double, 6, 1> strain;
  for (int p = 0; p < 6; ++p) {
    strain[p] = (p < 3 ? 1.0 : 2.0) * axis[voigt_pairs[p][0]] * axis[voigt_pairs[p][1]];
  }
  return host.crystal.site_volume() *
         (axis.dot(host.stress * axis) +
          0.5 * stretch * strain.dot(clamped_ion_constants(host) * strain));
}

// The energy of the cluster is mended as that around a point: the work of the forces on its surface
// goes out, by Simpson's rule, and the strain energy outside comes in.
Evidence evidence_of(const Model &model, const State &state, ForceField &force_field) {
  const Domain &domain = model.domain();
  const Host &host = model.host();
  const Surroundings around = surroundings_of(model, state);
  const Field &u = around.u;
  const Field harmonic = around.harmonic - domain.cluster.taken_from(domain.sources, around.cut);
  SiteCluster atoms(host, model.defect(), domain.cluster, force_field);

  Evidence found;
  const double stretch = host.roughness.site_noise > 0.0 ? coarse_stretch : fine_stretch;
  const double of_host = slope_of_stretched(host, stretch);
  const auto stress_at = [&](const Field &moves, const SiteResponse &unstretched) {
    if (host.crystal.is_plane()) return VectorXd(VectorXd::Zero(domain.sources.owned()));
    const SiteResponse stretched = atoms.respond(moves, state.extras, stretch);
    found.extra_stress = (stretched.extra_energies - unstretched.extra_energies).sum() / stretch;
    return VectorXd(
        on_sources(domain, stretched.energies - unstretched.energies).array() / stretch - of_host);
  };
  const SiteResponse reference = atoms.respond(domain.cluster.zeros(), state.extras);
  if (host.crystal.slip() != nullptr)
    found.reference_stress = stress_at(domain.cluster.zeros(), reference);
  const Field halfway = atoms.respond(0.5 * u, state.extras).forces;
  SiteResponse &response = found.response = atoms.respond(u, state.extras);
  found.stress = stress_at(u, response);

  const auto sites = static_cast<double>(domain.sources.size());
  found.mismatch = host.roughness.site_noise * sites;
  if (host.roughness.slope_mismatch > 0.0) {
    found.mismatch += mismatch_on_way_back(model, atoms, u, state.extras, response);
  }
  found.stress_noise = host.roughness.site_noise * std::sqrt(sites) / stretch +
                       host.roughness.slope_mismatch * host.crystal.bond_length() * sites;

  const Field mean_forces = (reference.forces + 4.0 * halfway + response.forces) / 6.0;
  const VectorXd anharmonic =
      reference.energies - (mean_forces + 0.5 * harmonic).cwiseProduct(u).rowwise().sum();
  const long double energy = response.energies.cast<long double>().sum() -
                             anharmonic(domain.surface_rows()).cast<long double>().sum();
  const double atoms_added = model.atoms_in(domain.cluster) - double(domain.cluster.size());
  found.energy = model.ranks().sum(static_cast<double>(energy)) + response.extra_energies.sum() -
                 atoms_added * host.energy_per_atom();
  found.anharmonic_energy = on_sources(domain, anharmonic);
  found.cut = around.cut;
  found.u = domain.sources.taken_from(domain.cluster, u);
  found.harmonic = domain.sources.taken_from(domain.cluster, harmonic);
  found.reference_forces = domain.sources.taken_from(domain.cluster, reference.forces);
  keep_on_sources(domain, response);
  return found;
}

Field places_across(const Region &region) {
  Field places = region.unset();
  region.for_owned([&](const Site &site, Index n, const Vector3d &) {
    places.row(n) = region.crystal().across(region.crystal().place(site) - region.centre());
  });
  return places;
}

// The harmonic crystal's answer to forces: the energy that it gains, and its moves.
std::pair<double, Field> answer_to(const Model &model, const Field &forces) {
  const Region &region = model.domain().sources;
  Field moves = model.far_field().green(region, forces, region);
  return {0.5 * model.ranks().sum(forces.cwiseProduct(moves).sum()), std::move(moves)};
}

// Under each window, a column: those of a crystal that is harmonic where the window has faded.
struct WindowSums {
  Eigen::Matrix<double, 1, window_count> energies;
  Eigen::Matrix<double, 9, window_count> dipoles, reference_dipoles;
  double growth_error = 0.0;  // of the dipoles, through the factor of their logarithm
};

WindowSums sums_under_windows(const Model &model, const Evidence &found, const Field &sources,
                              const Field &outer_forces) {
  const Field places = places_across(model.domain().sources);
  const auto windows = windows_within(model.domain().sources.radius());
  WindowSums sums;
  for (Index n = 0; n < window_count; ++n) {
    const Weights weights(windows[n], places);
    const VectorXd faded = 1.0 - weights.values.array();
    const auto [gain, moves] = answer_to(
        model, weights.values.asDiagonal() * outer_forces - faded.asDiagonal() * found.harmonic);
    sums.energies[n] = found.energy - model.ranks().sum(faded.dot(found.anharmonic_energy)) - gain;

    const bool is_dislocation = model.crystal().slip() != nullptr;
    Matrix3d dipole = is_dislocation ? dipole_of_field(model, weights, found.u + moves)
                                     : dipole_of_sources(model, weights, sources);
    if (!model.crystal().is_plane()) {
      const double stress =
          model.ranks().sum(weights.values.dot(found.stress)) + found.extra_stress;
      dipole += dipole_along_line(model, weights, found.u, found.response.forces, stress);
    }
    sums.dipoles.col(n) = dipole.reshaped();
    if (!is_dislocation) continue;
    const double stress = model.ranks().sum(weights.values.dot(found.reference_stress));
    const Field &forces = found.reference_forces;
    sums.reference_dipoles.col(n) =
        (dipole_of_sources(model, weights, forces) +
         dipole_along_line(model, weights, model.domain().sources.zeros(), forces, stress))
            .reshaped();
  }
  return sums;
}

// Takes the logarithms out of a dislocation's sums. That of the dipole is the reference field's.
DislocationCore take_out_logarithms(const Model &model, WindowSums &sums) {
  const Crystal &crystal = model.crystal();
  const VolterraField &slip = *crystal.slip();
  const auto windows = windows_within(model.domain().sources.radius());
  const auto logarithm = [&](Index n, int power) {
    return std::log(windows[n].sharp_radius(power) / slip.burgers.norm());
  };
  DislocationCore core{prelogarithmic_factor(slip, model.host()), slip.centre};
  const auto growth_within = [&](Index n) -> Matrix3d {
    return (sums.reference_dipoles.col(n) - sums.reference_dipoles.col(n + 1)).reshaped(3, 3) /
           (logarithm(n, 1) - logarithm(n + 1, 1));
  };
  // What the windows show of it is off by a multiple of r^-2.
  const Matrix3d rest =
      (growth_within(0) - growth_within(1)) / std::expm1(logarithm(0, 1) - logarithm(2, 1));
  const Matrix3d growth = growth_within(0) + rest;
  core.dipole_prelog = growth / crystal.length();
  sums.growth_error = largest_entry(rest) * logarithm(0, 1);
  const Matrix3d along =
      crystal.axis().dot(growth * crystal.axis()) * crystal.axis() * crystal.axis().transpose();
  for (Index n = 0; n < window_count; ++n) {
    sums.energies[n] -= core.prelog * crystal.length() * logarithm(n, 1);
    // A window fades the sources of the field, and then the field's weight.
    sums.dipoles.col(n) -=
        ((growth - along) * logarithm(n, 2) + along * logarithm(n, 1)).reshaped();
  }
  return core;
}

// A stress in the host works on the glide, which is no part of a core's energy. The harmonic
// crystal cannot slip, so no force shows what a partial that it has stopped would gain.
void locate_core(const Model &model, InfiniteLine &line) {
  const Host &host = model.host();
  const Elasticity &elasticity = model.medium()->elasticity();
  const VolterraField &slip = *host.crystal.slip();
  Result &result = line.result;
  const Vector3d glide = take_out_glide(model, result.multipoles.dipole);
  result.dislocation.value().position += glide;
  result.error.lattice = std::abs(slip.burgers.dot(host.stress * slip.axes.col(2).cross(glide)));
  const Region &free = model.domain().free;
  const double room = free.radius() - model.defect().extent(host.crystal, free.centre());
  if (room < least_room * host.crystal.bond_length()) {
    result.error.boundary = pinned_share * result.dislocation->prelog;
  }
  const double stiffness =
      elasticity.constants().maxCoeff() * (host.roughness.spread + host.roughness.slight_spread);
  result.error.roughness = noisy_range * stiffness * slip.burgers.squaredNorm() / (4.0 * pi);
  line.dipole_error += result.error.roughness / noisy_strain;
}

}  // namespace

InfiniteLine evaluate_infinite_line(const Model &model, const State &state,
                                    const ExtraAtomLinks &links, ForceField &force_field) {
  const Domain &domain = model.domain();
  const Host &host = model.host();
  const double length = host.crystal.length();
  Evidence found = evidence_of(model, state, force_field);
  InfiniteLine line;
  line.cut = found.cut;
  line.sources = found.harmonic + found.cut + found.response.forces;
  links.spread(found.response.extra_forces, domain.sources, line.sources);

  Field outer_forces = found.response.forces;
  domain.sources.overwrite(outer_forces, domain.free, domain.free.zeros());
  const auto [release, moves] = answer_to(
      model, model.far_field().as_correctors(found.harmonic + found.cut + outer_forces, found.cut) -
                 found.harmonic - found.cut);
  const bool is_clamped = state.boundary.is_zero();
  line.release_error =
      (is_clamped ? clamped_margin : doubt_of_release) * std::abs(release) / length;
  line.release_moves = domain.free.taken_from(domain.sources, moves);

  WindowSums sums = sums_under_windows(model, found, line.sources, outer_forces);
  Result &result = line.result;
  if (host.crystal.slip() != nullptr) result.dislocation = take_out_logarithms(model, sums);
  const Limit energy = limit_of(sums.energies / length, decay_of_energy(host.crystal) - 2);
  const Limit dipole = limit_of(sums.dipoles / length, 2);
  result.formation_energy = energy.value[0] + (is_clamped ? release / length : 0.0);
  const VolterraField *slip = host.crystal.slip();
  const double core = slip != nullptr ? core_lengths * slip->burgers.norm() : 0.0;
  const double doubt = shared_doubt + std::pow(core / domain.sources.radius(), 4);
  result.error.anharmonic = energy.spread + doubt * energy.rest;
  result.multipoles.dipole = dipole.value.reshaped(3, 3);
  line.dipole_error = dipole_margin * dipole.spread + doubt * dipole.rest +
                      (found.stress_noise + sums.growth_error) / length;
  line.energy_mismatch = found.mismatch / length;
  if (result.dislocation) locate_core(model, line);
  result.relaxation_volume = model.medium()->elasticity().strain_under(result.multipoles.dipole);
  line.response = std::move(found.response);
  return line;
}

}  // namespace multipole_bc
