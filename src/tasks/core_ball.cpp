#include "tasks/core_ball.h"

#include <cmath>

#include "lattice/mirrors.h"
#include "lattice/near_points.h"
#include "model/infinite_crystal.h"

namespace multipole_bc {
namespace {

// The numbers in this block were chosen by trial.
// A search has arrived at this share of the force scale, which is about 1e-3 eV/Å in a metal.
constexpr double arrived_force = 3e-5;
// Its energy is then good to this many times Host::noticeable_energy().
constexpr double arrived_energy = 10.0;
// The patternless force fades with the distance from the defect's points. All points within this
// many bond lengths of an atom count, and about this many points stand for the rest.
constexpr double near_range = 1.5;
constexpr std::size_t most_far_points = 256;
// That force is made of waves with up to this wave number per bond length. Each phase is scrambled
// by up to this many radians.
constexpr double largest_wave_number = 20.0;
constexpr double scrambling = 3.0;

}  // namespace

CoreBall::CoreBall(const std::shared_ptr<const DefectKind> &kind, const FreeRegion &region,
                   Phase phase, const Resources &resources)
    : timing_(resources.timers, phase),
      force_field_(resources.force_field),
      monitor_(resources.monitor, phase),
      empty_(kind, {}, region, Method::fastest(), resources.ranks, resources.timers) {}

DefectLandscape &CoreBall::occupy(const Defect &defect, const PointGroup &symmetry) {
  const Model &model = model_.emplace(empty_.with(defect));
  return landscape_.emplace(model, defect.extra_positions(), symmetry,
                            cluster_.emplace(model, force_field_, symmetry), monitor_);
}

double CoreBall::force_tolerance() const { return arrived_force * empty_.host().force_scale(); }

double CoreBall::energy_noise() const { return arrived_energy * empty_.host().noticeable_energy(); }

VectorXd CoreBall::patternless_force(const VectorXd &position, int number) const {
  const Model &model = model_.value();
  const double bond = model.crystal().bond_length();
  const std::vector<Vector3d> points = model.defect().points(model.crystal());
  const NearPoints near(points, near_range * bond, model.crystal().period());
  const std::size_t stride = points.size() / most_far_points + 1;
  // The waves are unrelated to any lattice.
  const Matrix3d waves = Matrix3d::NullaryExpr([&](Index row, Index column) {
    return largest_wave_number *
           std::sin(std::pow(double(9 * Index{number} + 3 * row + column + 1), 2));
  });
  Matrix3Xd forces = landscape_.value().atoms_at(position);
  for (auto atom : forces.colwise()) {
    double distance = model.domain().coupled.radius();
    near.for_near(atom, [&](Index, double to_point) { distance = std::min(distance, to_point); });
    for (std::size_t n = 0; n < points.size(); n += stride) {
      distance = std::min(distance, model.crystal().shortest(atom - points[n]).norm());
    }
    const Eigen::Array3d phases =
        waves * (atom - model.domain().free.centre()) / bond + waves.row(0).transpose();
    atom = (phases + scrambling * phases({1, 2, 0}).sin()).sin() /
           (1.0 + std::pow(distance / bond, 4));
  }
  forces.bottomRows(3 - model.kind().rules().dimensions).setZero();
  return landscape_->as_force(forces.reshaped());
}

RelaxedCrystal CoreBall::frame_of(State state) {
  landscape_.reset();
  cluster_.reset();
  const Model model = empty_.with(model_.value().defect().with_extras_at(state.extras));
  state.boundary = model.far_field().boundary_of(model.sources_of(state.u));
  const Field u = extend_by_far_field(model, state).u;
  Assessment assessment;
  assessment.response = SiteCluster(model.kind(), model.defect(), model.domain().cluster,
                                    force_field_, 0.0, model.symmetry())
                            .respond(u, state.extras);
  keep_on_sources(model.domain(), assessment.response);
  return {model, std::move(state), std::move(assessment), 0};
}

Spectrum CoreBall::spectrum_at(const VectorXd &position) {
  DefectLandscape &landscape = landscape_.value();
  const State state = landscape.state_at(position);
  const Model model = empty_.with(landscape.model().defect().with_extras_at(state.extras));
  const Region &free = model.domain().free;
  const Field u = landscape.parted(position).sites;
  const std::vector<Mirror> mirrors =
      commuting_mirrors(symmetry_of(u, free, model.symmetry()), free);
  ModeSearch search;
  search.trial_force = [&](int number) { return patternless_force(position, number); };
  search.split = [&](const VectorXd &whole) {
    std::vector<VectorXd> parts{whole};
    for (const Mirror &mirror : mirrors) {
      for (std::size_t count = parts.size(), p = 0; p < count; ++p) {
        const auto [sites, extras] = landscape.parted(parts[p]);
        const VectorXd image = landscape.joined({mirror.image_of(sites), mirror.image_of(extras)});
        parts.emplace_back(0.5 * (parts[p] - image));
        parts[p] = 0.5 * (parts[p] + image);
      }
    }
    return parts;
  };
  return find_modes(landscape, position, search);
}

}  // namespace multipole_bc
