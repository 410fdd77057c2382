#include "farfield/line/line_far_field.h"

#include <cmath>
#include <map>
#include <utility>

#include "farfield/line/line_green.h"

namespace multipole_bc {
namespace {

// The logarithm in G is zero at this multiple of the radius of Domain::cluster. G must be positive
// between any two of its sites, which are up to two radii apart, and this leaves a factor of two.
constexpr double gauge_share = 4.0;

class LineMedium : public Medium {
 public:
  explicit LineMedium(Host probed) : Medium(std::move(probed)) {}

  std::unique_ptr<FarField> far_field(Domain domain, const Method &method,
                                      Timers &timers) const override;

  double sites_within(double radius) const override {
    return pi * radius * radius * host().crystal.length() / host().crystal.site_volume();
  }
};

class LineFarField : public FarField {
 public:
  LineFarField(const Medium &medium, Domain domain, const Method &method, Timers &timers)
      : FarField(medium, std::move(domain), method), timers_(timers) {}

  double truncation_error() const override { return truncation_error_; }

  // The net force is kept. A dislocation's sources have none in all, but those on the free sites
  // do.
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
      // A region is round in its sites' places, so their lattice positions may lie farther out.
      const double slack = domain().free.crystal().largest_offset();
      greens_.try_emplace(reach, medium().host(), medium().waves(), reach + slack, gauge_radius());
      truncation_error_ = std::max(truncation_error_, greens_.at(reach).truncation_error());
    }
    Field u = greens_.at(reach).apply(from, sources, to);
    if (crystal().is_plane()) u.col(2).setZero();
    return u;
  }

 private:
  const Crystal &crystal() const { return medium().host().crystal; }
  double gauge_radius() const { return gauge_share * domain().cluster.radius(); }

  // The shifts between sublattices cost as much energy as the strain, so they keep one more power.
  Series expansion(const Boundary &boundary, const Vector3d &direction) const {
    Series u =
        medium().waves().solve(direction, boundary.moments.along(direction, method().terms + 2));
    Eigen::Map<Matrix3Xd> last(u.back().data(), 3, crystal().sublattices());
    last.colwise() -= Vector3d(last.rowwise().mean());
    return u;
  }

  Field multipole_field(const Boundary &boundary, const Region &region) const override {
    const auto [points, rows] = by_sublattice(
        region, [&](const Site &site, const Vector3d &) { return domain().free.number(site) < 0; });
    const std::vector<MatrixXd> values = field_at(boundary, points);
    Field u = region.zeros();
    for (std::size_t a = 0; a < rows.size(); ++a) u(rows[a], Eigen::all) = values[a];
    return u;
  }

  Timers &timers_;
  mutable double truncation_error_ = 0.0;
  mutable std::map<double, LineGreen> greens_;  // The key is the reach.
};

std::unique_ptr<FarField> LineMedium::far_field(Domain domain, const Method &method,
                                                Timers &timers) const {
  return std::make_unique<LineFarField>(*this, std::move(domain), method, timers);
}

}  // namespace

std::shared_ptr<const Medium> line_medium(Host host) {
  return std::make_shared<LineMedium>(std::move(host));
}

}  // namespace multipole_bc
