#include "tasks/stability.h"

#include <utility>

#include "solvers/slide_and_drag.h"
#include "tasks/core_ball.h"
#include "tasks/crystal_size.h"

namespace multipole_bc {
namespace {

// The thresholds of this file are round choices, with no recorded calibration.

// A mode is carried to the next ball by its forces above this fraction of the largest force. The
// smaller forces hardly change its direction.
constexpr double least_mode_share = 2e-3;
// The next ball is expected to change a curvature by less than this fraction of the last change.
constexpr double next_change = 0.25;
// Another ball is tried only if its radius is larger by this many atomic spacings.
constexpr double least_widening = 0.1;
// A solve leaves at most this many saddles, each for a state of lower energy.
constexpr int most_escapes = 8;

// Returns a region that reaches `layers` atomic spacings beyond the defect. The region is cut down
// if its shell would reach beyond the solved crystal's far field, or if it is wider than that
// crystal and would have more than `most_atoms`.
FreeRegion region_around_core(const Model &whole, double layers, double most_atoms) {
  const Region &known = whole.domain().cluster;
  const Vector3d centre = own_centre(whole.defect(), whole.crystal());
  const double room =
      known.radius() - known.distance(centre - known.centre()) - Domain::shell_width(whole.host());
  const double wanted = std::min(
      room, whole.defect().extent(whole.crystal(), centre) + layers * whole.crystal().spacing());
  if (atoms_of_crystal(whole.kind(), wanted) <= most_atoms) return {centre, wanted};
  const double allowed = radius_of_crystal(whole.kind(), centre, most_atoms);
  return {centre, std::min(wanted, std::max(allowed, whole.domain().free.radius()))};
}

// Returns the solved displacements on a region that may have another centre.
Field displacements_on(const Region &region, const RelaxedCrystal &relaxed) {
  const Region &solved = relaxed.model.domain().coupled;
  const Region near = solved.resized(
      std::min(relaxed.model.domain().cluster.radius(),
               region.radius() + solved.distance(region.centre() - solved.centre())));
  Field u = near.radius() > solved.radius()
                ? relaxed.model.far_field().field(relaxed.state.boundary, near)
                : near.zeros();
  near.overwrite(u, solved, relaxed.state.u);
  return region.sum_of(near.entries_of(u));
}

double largest_change(const std::vector<Mode> &before, const std::vector<Mode> &now) {
  double change = 0.0;
  for (std::size_t n = 0; n < std::min(before.size(), now.size()); ++n) {
    change = std::max(change, std::abs(now[n].curvature - before[n].curvature));
  }
  return change;
}

// The soft modes of a solved crystal, on the smallest ball that shows their signs.
class Inspection {
 public:
  Inspection(const RelaxedCrystal &relaxed, double most_atoms, const Resources &resources) {
    const KindRules &rules = relaxed.model.kind().rules();
    double doubt = soft_curvature, radius = 0.0;
    for (const double layers : rules.stability_layers) {
      const FreeRegion region = region_around_core(relaxed.model, layers, most_atoms);
      if (region.radius < radius + least_widening * relaxed.model.crystal().spacing()) break;
      radius = region.radius;
      const std::vector<AtomVectors> known = forces_of_modes();
      const std::vector<Mode> before = std::move(spectrum_.modes);
      enter(relaxed, region, resources);
      spectrum_ = known.empty() ? ball_->spectrum_at(position_) : follow(known);
      if (!known.empty()) doubt = next_change * largest_change(before, spectrum_.modes);
      is_in_doubt_ = !rules.has_soft_translation && spectrum_.flattest() < doubt;
      if (!is_in_doubt_) break;
    }
  }

  int unstable_modes() const { return spectrum_.unstable(); }
  bool is_in_doubt() const { return is_in_doubt_; }

  // Slides both ways along a mix of the unstable modes, and returns the lower of the two minima.
  Seed escape() const {
    Landscape &landscape = *landscape_;
    const VectorXd force = force_along_modes(landscape, spectrum_.unstable_modes(),
                                             ball_.value().patternless_force(position_, 0));
    landscape_->anchor_energy();
    const Node one = slide_from(landscape, position_, force, ball_->force_tolerance());
    const Node other = slide_from(landscape, position_, -force, ball_->force_tolerance());
    const Model &model = landscape_->model();
    const bool is_lower = other.energy < one.energy - ball_->energy_noise();
    return seed_from_state(model, landscape_->state_at((is_lower ? other : one).position),
                           model.kind());
  }

 private:
  std::vector<AtomVectors> forces_of_modes() const {
    std::vector<AtomVectors> forces;
    forces.reserve(spectrum_.modes.size());
    for (const Mode &mode : spectrum_.modes)
      forces.push_back(landscape_->largest_of(mode.force, position_, least_mode_share));
    return forces;
  }

  void enter(const RelaxedCrystal &relaxed, const FreeRegion &region, const Resources &resources) {
    CoreBall &ball =
        ball_.emplace(relaxed.model.shared_kind(), region, Phase::Stability, resources);
    landscape_ = &ball.occupy(relaxed.model.defect());
    const Field u = displacements_on(ball.empty_model().domain().coupled, relaxed);
    position_ = landscape_->position_as_it_is({u, relaxed.state.extras, {}});
  }

  Spectrum follow(const std::vector<AtomVectors> &known) const {
    std::vector<VectorXd> forces;
    forces.reserve(known.size());
    for (const AtomVectors &mode : known) forces.push_back(landscape_->force_from(mode, position_));
    return follow_modes(*landscape_, position_, forces);
  }

  std::optional<CoreBall> ball_;
  DefectLandscape *landscape_ = nullptr;  // The ball owns this landscape.
  VectorXd position_;
  Spectrum spectrum_;
  bool is_in_doubt_ = false;
};

void check_or_escape(const RelaxedCrystal &relaxed, StabilityMode mode, double most_atoms,
                     const SolveFrom &solve_from, const Resources &resources,
                     Stability &stability) {
  const RelaxedCrystal *lowest = &relaxed;
  bool is_stuck = false;
  for (int escapes = 0;; ++escapes) {
    std::optional<Inspection> inspection(std::in_place, *lowest, most_atoms, resources);
    const int modes = stability.unstable_modes.emplace(inspection->unstable_modes());
    stability.is_in_doubt = inspection->is_in_doubt();
    if (modes == 0 || mode == StabilityMode::Check || escapes == most_escapes || is_stuck) return;
    Seed seed = inspection->escape();
    inspection.reset();
    // The first try keeps what symmetry the lower state nearly has. If that leads back to the
    // saddle, the minimum is very near the saddle, and the next try does without.
    if (escapes == 0) complete_symmetry(seed, relaxed.model.kind());
    lowest = solve_from(std::move(seed));
    if (lowest == nullptr) return;
    if (escapes == 0) stability.modes_left_behind = modes;
    stability.unstable_modes.reset();
    const double before = std::exchange(
        stability.fall, relaxed.result().formation_energy - lowest->result().formation_energy);
    // Without a symmetry there is nothing that a second try could give up.
    is_stuck = !relaxed.model.kind().rules().keeps_symmetry &&
               stability.fall < before + relaxed.model.noticeable_energy();
  }
}

}  // namespace

Stability count_unstable_modes(const RelaxedCrystal &relaxed, const Resources &resources) {
  const Inspection inspection(relaxed, Settings::default_max_atoms, resources);
  return {inspection.unstable_modes(), inspection.is_in_doubt()};
}

Stability check_stability(const RelaxedCrystal &relaxed, StabilityMode mode, double most_atoms,
                          const SolveFrom &solve_from, const Resources &resources) {
  if (mode == StabilityMode::Ignore) return {};
  if (relaxed.model.defect().size() == 0) return {0};  // The host is known to be stable.
  Stability stability;
  try {
    check_or_escape(relaxed, mode, most_atoms, solve_from, resources, stability);
  } catch (const Interruption &) {
    stability.is_interrupted = true;
  }
  return stability;
}

}  // namespace multipole_bc
