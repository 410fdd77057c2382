#include "farfield/line/line_far_field.h"

#include <cmath>
#include <map>
#include <utility>

#include "farfield/line/line_green.h"
#include "host/volterra.h"

namespace multipole_bc {
namespace {

// Of the cluster's radius. G must be positive on all of it, so its logarithm is zero farther out.
constexpr double gauge_share = 4.0;
// Of the ring of the outer sources: its outer part stands in for all that lie beyond.
constexpr double standing_in_share = 0.7;

// In bond lengths. The sources on the cut fade out, since at a sharp end they would feed
// themselves.
constexpr double cut_fading = 6.0;

Host with_volterra_field(Host host) {
  if (host.crystal.slip() != nullptr) host.crystal = host.crystal.with_slip(volterra_field(host));
  return host;
}

class LineMedium : public Medium {
 public:
  explicit LineMedium(Host probed) : Medium(with_volterra_field(std::move(probed))) {}

  std::unique_ptr<FarField> far_field(const FreeRegion &region, const Method &method,
                                      const Communicator &ranks, Timers &timers) const override;

  // A clamped cylinder's error falls as R^-2, and each update or term gains as much. The sums are
  // continued by their leading power, so what they leave falls faster by up to two.
  Convergence convergence(const Method &method, int updates) const override {
    const int anharmonic = decay_of_energy(host().crystal) - 1;
    const bool is_multipole = method.predictor == PredictorKind::Multipole;
    return {std::min({2 + 2 * updates, is_multipole ? 2 + 2 * method.terms : 6, anharmonic + 1}),
            anharmonic};
  }

  // The energy of the core's field beyond the radius, of which about this share is left.
  double expected_error(const Matrix3d &dipole, double radius,
                        const Method &method) const override {
    constexpr double core_length = 0.5;  // in atomic spacings
    const int power = convergence(method, method.order.value_or(max_order)).boundary;
    const Crystal &crystal = host().crystal;
    const double cells = crystal.is_plane() ? 1.0 : crystal.length() / crystal.spacing();
    const double scale = host().energy_scale();
    const double strength = crystal.slip() != nullptr
                                ? 1.0
                                : crystal.across(dipole.diagonal()).norm() / (cells * scale);
    return scale * cells / crystal.length() * strength * strength *
           std::pow(core_length * crystal.spacing() / radius, power);
  }

  double sites_within(double radius) const override {
    return pi * radius * radius * host().crystal.length() / host().crystal.site_volume();
  }
};

class LineFarField : public FarField {
 public:
  LineFarField(const Medium &medium, const FreeRegion &region, const Method &method,
               const Communicator &ranks, Timers &timers)
      : FarField(medium, region, method, ranks), timers_(timers) {}

  double truncation_error() const override { return truncation_error_; }

  // Those of a dislocation have no net force in all, but part of them has.
  Boundary boundary_of(Field sources) const override {
    Boundary boundary{ForceMoments::with_net_force(domain().free, sources, method().terms), {}};
    if (is_exact()) boundary.sources = std::move(sources);
    return boundary;
  }

  std::vector<MatrixXd> field_at(const Boundary &boundary,
                                 const std::vector<std::vector<Vector3d>> &points) const override {
    const AngularSeries series(
        crystal(), [&](const Vector3d &direction) { return expansion(boundary, direction); },
        gauge_radius());
    truncation_error_ = std::max(truncation_error_, series.truncation_error());
    std::vector<MatrixXd> values(points.size());
    for (std::size_t a = 0; a < points.size(); ++a) {
      values[a] = series.evaluate(points[a], 3 * static_cast<Index>(a), 3);
      if (crystal().is_plane()) values[a].col(2).setZero();
    }
    return values;
  }

  Field green(const Region &from, const Field &sources, const Region &to) const override {
    const double narrow = domain().free.radius() + domain().coupled.radius();
    const double wide = domain().sources.radius() + outermost().radius();
    const double reach = from.radius() + to.radius() <= narrow ? narrow : wide;
    if (greens_.count(reach) == 0) {
      const Timers::Scope timing(timers_, Phase::GreenFunction);
      // A dislocation's regions are round in space, and their sites up to a step off that.
      const double slack = crystal().farthest_slip();
      greens_.try_emplace(reach, medium().host(), medium().waves(), reach + slack, gauge_radius());
      truncation_error_ = std::max(truncation_error_, greens_.at(reach).truncation_error());
    }
    Field u = greens_.at(reach).apply(from, sources, to);
    if (crystal().is_plane()) u.col(2).setZero();
    return u;
  }

  // The sources beyond the ring strain the core, and would push a dislocation along. Those in the
  // ring follow the same law, and are weighted to give that strain too.
  Field as_correctors(Field sources, const Field &cut) const override {
    const double end = domain().sources.radius();
    const TailWeights weights(end - standing_in_share * (end - domain().free.radius()), end,
                              {decay_of_energy(crystal())}, 2);
    const double fading = std::min(cut_fading * crystal().bond_length(), 0.3 * end);
    return weighted(domain().sources, sources - cut, weights) +
           weighted(domain().sources, cut,
                    [&](double r) { return smooth_step((end - r) / fading); });
  }

 private:
  const Crystal &crystal() const { return medium().host().crystal; }
  double gauge_radius() const { return gauge_share * domain().cluster.radius(); }

  // The shifts between sublattices cost as much as the strain, so they go one power further.
  Series expansion(const Boundary &boundary, const Vector3d &direction) const {
    Series u =
        medium().waves().solve(direction, boundary.moments.along(direction, method().terms + 2));
    Eigen::Map<Matrix3Xd> last(u.back().data(), 3, crystal().sublattices());
    last.colwise() -= Vector3d(last.rowwise().mean());
    return u;
  }

  Field multipole_field(const Boundary &boundary, const Region &region) const override {
    std::vector<std::vector<Vector3d>> points(crystal().sublattices());
    std::vector<std::vector<Index>> rows(points.size());
    region.for_owned([&](const Site &site, Index n, const Vector3d &x) {
      if (domain().free.number(site) >= 0) return;
      points[site.basis].push_back(x);
      rows[site.basis].push_back(n);
    });
    const std::vector<MatrixXd> values = field_at(boundary, points);
    Field u = region.zeros();
    for (std::size_t a = 0; a < rows.size(); ++a) u(rows[a], Eigen::all) = values[a];
    return u;
  }

  Timers &timers_;
  mutable double truncation_error_ = 0.0;
  mutable std::map<double, LineGreen> greens_;  // by reach
};

std::unique_ptr<FarField> LineMedium::far_field(const FreeRegion &region, const Method &method,
                                                const Communicator &ranks, Timers &timers) const {
  return std::make_unique<LineFarField>(*this, region, method, ranks, timers);
}

}  // namespace

std::shared_ptr<const Medium> line_medium(Host host) {
  return std::make_shared<LineMedium>(std::move(host));
}

// A dislocation's strain falls as 1 / r, and its cubic energy is odd. A dipole's falls as r^-2.
int decay_of_energy(const Crystal &crystal) { return crystal.slip() != nullptr ? 4 : 6; }

}  // namespace multipole_bc
