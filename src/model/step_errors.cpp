#include "model/step_errors.h"

#include <algorithm>
#include <cmath>

#include "lattice/near_points.h"
#include "model/site_cluster.h"

namespace multipole_bc {
namespace {

// The error covers the steps within this many atomic spacings of the defect. That is a ball of 900
// sites, like the periodic cells from which most published values come.
constexpr double covered_spacings = 6.0;

// The remaining numbers in this block were chosen by trial.
// At most about this many sites of a ball are looked at, and stand for the others.
constexpr Index most_counted_sites = 2000;
// This multiplies what the counted pairs are worth, since they also strain their surroundings.
constexpr double crossing_margin = 1.5;
// The dipole takes this factor besides, because a pair adds as much to it however little it
// crosses.
constexpr double virial_margin = 2.0;
// A pair that has come this share of the way to a moved step shows that others will reach it.
constexpr double approaching_share = 0.75;
// The pairs beyond the counted ones are taken to be worth at most this many times as much.
constexpr double most_beyond = 10.0;
// The density at an atom of the core differs from the host's as under about this strain.
constexpr double strain_of_core_density = 0.05;

// What moving a step changes in a set of pairs.
struct Crossings {
  double pairs = 0.0, energy = 0.0;
  double strain = 0.0;  // This is the sum of their strains.
  Matrix3d virial = Matrix3d::Zero();

  void add(const Step &step, const Vector3d &bond, double weight) {
    const double r = bond.norm();
    const Eigen::Vector2d change = weight * step.change_at(r);
    pairs += weight;
    energy += change[0];
    strain += weight * std::abs(r / step.shell - 1.0);
    virial += change[1] / r * bond * bond.transpose();
  }
  void sum_over(const Communicator &ranks) {
    pairs = ranks.sum(pairs);
    energy = ranks.sum(energy);
    strain = ranks.sum(strain);
    ranks.sum_each(virial);
  }
};

// The atoms of Domain::coupled that this rank's atoms can form a pair with.
class CoupledAtoms {
 public:
  CoupledAtoms(const Model &model, const State &state)
      : model_(model), region_(model.domain().coupled) {
    const Region::Halo halo = region_.with_halo(state.u, Domain::shell_width(model.host()));
    const Occupation occupation(model.defect(), region_);
    region_.for_sites(
        halo.begin_plane, halo.end_plane, [&](const Site &site, Index number, const Vector3d &) {
          const int type = occupation.type(site, number);
          if (type == Occupation::no_atom) return;
          const Vector3d place = region_.crystal().place(site);
          atoms_.add(place + halo.values.row(number - halo.first).transpose(), type);
          const bool is_own = region_.owns_plane(site.cell[0]);
          sites_.push_back({is_own ? number : not_own, region_.distance(place - region_.centre())});
        });
  }

  // Calls visit(bond, weight) for a sample of the pairs that moving the step changes, among the
  // atoms whose sites lie between two radii. The weights make up for the pairs that are skipped.
  template <class Visit>
  void for_changed_pairs(const Step &step, double inner, double outer, Visit visit) const {
    // An odd stride does not pick one sublattice.
    const Index stride = 2 * (region_.resized(outer).size() / (2 * most_counted_sites)) + 1;
    const Crystal &crystal = model_.crystal();
    const double longest = std::max(step.high, step.moved_to);
    const NearPoints near(atoms_.positions, longest, crystal.period());
    for (Index i = 0; i < atoms_.size(); ++i) {
      const auto [number, distance] = sites_[i];
      if (number == not_own || number % stride != 0 || distance <= inner || distance > outer) {
        continue;
      }
      near.for_near(atoms_.positions[i], [&](Index j, double r) {
        if (!step.changes(r) || type_pair(atoms_.types[i], atoms_.types[j]) != step.types) return;
        // The partner may be any periodic image, but its distance gives its height along the line.
        const Vector3d across = crystal.across(atoms_.positions[j] - atoms_.positions[i]);
        const double height = std::sqrt(std::max(0.0, r * r - across.squaredNorm()));
        for (const double sign : {1.0, -1.0}) {
          visit(Vector3d(across + sign * height * crystal.axis()), 0.25 * double(stride));
        }
      });
    }
  }

 private:
  static constexpr Index not_own = -1;
  struct AtomSite {
    Index number;
    double distance;
  };

  const Model &model_;
  const Region &region_;
  Cluster atoms_;
  std::vector<AtomSite> sites_;
};

// Estimates the errors of one step, for a whole period of a line.
class StepErrors {
 public:
  StepErrors(const Model &model, const CoupledAtoms &atoms, const Step &step)
      : model_(model),
        atoms_(atoms),
        step_(step),
        cutoff_(model.host().range.cutoff),
        free_radius_(model.domain().free.radius()),
        counted_radius_(free_radius_ + cutoff_),
        error_{&step, step.is_moved_within(model.kind().rules().far_field_strain)} {}

  StepError estimate(const Result &result) {
    if (error_.is_moved) {
      add_choice_of_side(result);
      add_steps_left_out();
      add_stray_forces();
    } else if (step_.gap() <= Step::near_gap) {
      add(crossings_within(counted_radius_), crossing_margin * sources_over_counted(),
          error_.roughness);
      return error_;
    }
    add_crossings_outside();
    return error_;
  }

 private:
  // The virial counts from that of the perfect crystal.
  Crossings crossings_within(double radius) const {
    radius = std::min(radius, counted_radius_);
    Crossings found;
    atoms_.for_changed_pairs(step_, -1.0, radius,
                             [&](const Vector3d &bond, double w) { found.add(step_, bond, w); });
    found.sum_over(model_.ranks());
    const Crystal &crystal = model_.host().crystal;
    found.virial -= double(model_.domain().free.resized(radius).size()) * crystal.site_volume() *
                    stress_of_move(step_, host_pairs(crystal, cutoff_), crystal.cell_volume());
    return found;
  }
  double sources_over_counted() const {
    const Region &sources = model_.domain().sources;
    return double(sources.size()) / double(sources.resized(counted_radius_).size());
  }
  double extent() const {
    return model_.defect().extent(model_.crystal(), model_.domain().free.centre());
  }
  void add(const Crossings &crossings, double factor, double &energy) {
    energy += factor * std::abs(crossings.energy);
    error_.dipole += virial_margin * factor * largest_entry(crossings.virial);
  }

  // The host could as well be on the other branch. An atom that is added or removed would then have
  // other pairs, and the defect's volume would work against another stress.
  void add_choice_of_side(const Result &result) {
    const Defect &defect = model_.defect();
    const double atoms = std::abs(double(defect.extras.size()) - double(defect.vacant.size())) +
                         double(defect.substitutions.size());
    const double swelling = model_.crystal().length() * largest_entry(result.relaxation_volume) /
                            model_.crystal().site_volume();
    error_.roughness += step_.pairs_per_site * (atoms * std::abs(step_.jump[0]) +
                                                swelling * std::abs(step_.jump[1]) * step_.shell);
  }

  // The far field's steps are no property of the defect, and may have no limit. The error covers
  // those near the defect, and so does not depend on the free radius.
  void add_steps_left_out() {
    const double radius = std::max(extent() + covered_spacings * model_.crystal().spacing(),
                                   model_.kind().trusted_radius(extent()));
    add(crossings_within(radius), crossing_margin, error_.roughness);
  }

  // Each pair that crosses a step in a density leaves a small stress, which works on the strain
  // there, and against which the crystal relaxes.
  void add_stray_forces() {
    const Crossings all = crossings_within(counted_radius_);
    const double virial = step_.stray_virial * sources_over_counted() * all.pairs;
    const double stiffness = model_.medium()->elasticity().constants().maxCoeff() *
                             model_.crystal().site_volume() *
                             double(model_.domain().sources.size());
    const double strains = 3.0 * all.strain * sources_over_counted() +
                           strain_of_core_density * crossings_within(extent()).pairs;
    error_.roughness +=
        crossing_margin * (step_.stray_virial * strains + virial * virial / stiffness);
    error_.dipole += crossing_margin * virial;
  }

  // Pairs outside the free region that cross a step are summed only in part. The number of such
  // pairs grows with the strain at the boundary over the strain that a crossing needs.
  void add_crossings_outside() {
    const double way = error_.is_moved ? approaching_share * std::abs(step_.moved_to - step_.shell)
                                       : step_.gap() * step_.shell;
    Crossings found;
    double farthest = way;
    atoms_.for_changed_pairs(step_, free_radius_, counted_radius_,
                             [&](const Vector3d &bond, double weight) {
                               const double stretch = std::abs(bond.norm() - step_.shell);
                               if (stretch >= way) found.add(step_, bond, weight);
                               farthest = std::max(farthest, stretch);
                             });
    found.sum_over(model_.ranks());
    const double beyond = std::min(model_.ranks().max(farthest) / way, most_beyond);
    add(found, crossing_margin * beyond, error_.outside);
  }

  const Model &model_;
  const CoupledAtoms &atoms_;
  const Step &step_;
  double cutoff_, free_radius_;
  double counted_radius_;  // The atoms up to this radius have all their partners.
  StepError error_;
};

}  // namespace

bool has_moved_steps(const Model &model) {
  const std::vector<Step> &steps = model.host().roughness.steps.list;
  return std::any_of(steps.begin(), steps.end(), [&](const Step &step) {
    return step.is_moved_within(model.kind().rules().far_field_strain);
  });
}

double force_of_moved_steps(const Model &model) {
  // No shell has more atoms than a cube has symmetries.
  constexpr double most_partners = 48.0;
  double force = 0.0;
  for (const Step &step : model.host().roughness.steps.list) {
    if (!step.is_moved_within(model.kind().rules().far_field_strain)) continue;
    force += most_partners * step.largest_force();
  }
  return force;
}

std::optional<StepError> add_errors_of_steps(const Model &model, const State &state,
                                             Result &result) {
  const std::vector<Step> &steps = model.host().roughness.steps.list;
  if (steps.empty()) return std::nullopt;
  const CoupledAtoms atoms(model, state);
  const double length = model.crystal().length();
  std::optional<StepError> worst;
  for (const Step &step : steps) {
    StepError error = StepErrors(model, atoms, step).estimate(result);
    result.error.roughness += error.roughness /= length;
    result.error.anharmonic += error.outside /= length;
    result.dipole_error += error.dipole /= length;
    if (!worst || error.energy() > worst->energy()) worst = error;
  }
  return worst;
}

double steps_left_outside(const Model &model, SiteCluster &atoms, const Field &u,
                          const Matrix3Xd &extras, const SiteResponse &end) {
  if (!has_moved_steps(model)) return 0.0;
  // The way back fades in over so wide a layer that it adds little to the strain there.
  const Region &free = model.domain().free;
  const double inner =
      0.5 * (model.defect().extent(model.crystal(), free.centre()) + free.radius());
  const double outer = free.radius() + 0.5 * model.host().range.reach;
  const Field way = weighted(model.domain().cluster, u,
                             [&](double r) { return smooth_step((r - inner) / (outer - inner)); });
  const SiteResponse middle = atoms.respond(u - 0.5 * way, extras);
  const SiteResponse start = atoms.respond(u - way, extras);
  const double work = (start.forces + 4.0 * middle.forces + end.forces).cwiseProduct(way).sum() / 6;
  return model.ranks().sum((end.energies - start.energies).sum() + work) +
         (end.extra_energies - start.extra_energies).sum();
}

}  // namespace multipole_bc
