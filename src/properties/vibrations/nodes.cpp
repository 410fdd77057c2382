#include "properties/vibrations/nodes.h"

#include <numeric>

#include "model/infinite_crystal.h"
#include "support/expect.h"

namespace multipole_bc {
namespace {

// Two atoms may each be off their sites towards one another, so the layer is wider than the reach.
double radius_with_layer(const Model &model, double radius) {
  return radius + Domain::shell_width(model.host()) +
         2.0 * Crystal::capture_radius * model.crystal().bond_length();
}

// Returns the displacements of all sites of `ball`, on every rank.
Field gathered_displacements(const RelaxedCrystal &relaxed, const Region &ball) {
  const Model &model = relaxed.model;
  const Region &cluster = model.domain().cluster;
  expect(ball.radius() <= cluster.radius(), "the far field is known on all nodes");
  const Field known = extend_by_far_field(model, relaxed.state).u;
  Field u = ball.zeros();
  cluster.for_owned([&](const Site &site, Index n, const Vector3d &) {
    if (const Index node = ball.number(site); node >= 0) u.row(node) = known.row(n);
  });
  model.ranks().sum_each(u);
  return u;
}

}  // namespace

Nodes::Nodes(const RelaxedCrystal &relaxed, PointGroup group, double radius)
    : sites_(relaxed.model.crystal(), relaxed.model.domain().free.centre(),
             radius_with_layer(relaxed.model, radius)),
      group_(std::move(group)),
      u_(gathered_displacements(relaxed, sites_)) {
  const Defect &defect = relaxed.model.defect();
  const Occupation occupation(defect, sites_);
  std::vector<double> radii;
  sites_.for_owned([&](const Site &site, Index n, const Vector3d &x) {
    site_of_.push_back(site);
    types_.push_back(occupation.type(site, n));
    positions_.emplace_back(x + u_.row(n).transpose());
    radii.push_back(x.norm());
  });
  for (Index e = 0; e < relaxed.state.extras.cols(); ++e) {
    types_.push_back(defect.extras[e].type);
    positions_.emplace_back(relaxed.state.extras.col(e) - sites_.centre());
    radii.push_back(positions_.back().norm());
  }
  images_ = Eigen::MatrixXi::NullaryExpr(size(), Index(group_.size()), [&](Index node, Index g) {
    const Operation &operation = group_[g];
    return static_cast<int>(node < sites_.size()
                                ? sites_.number(operation(site_of_[node]))
                                : sites_.size() + operation.extra_images[node - sites_.size()]);
  });
  find_orbits(radii, radius);
}

void Nodes::find_orbits(const std::vector<double> &radii, double radius) {
  std::vector<int> outwards(size());
  std::iota(outwards.begin(), outwards.end(), 0);
  std::stable_sort(outwards.begin(), outwards.end(),
                   [&](int a, int b) { return radii[a] < radii[b]; });
  places_.resize(size());
  for (const int first : outwards) {
    if (radii[first] >= radius) break;
    if (places_[first].orbit >= 0) continue;
    Orbit orbit{radii[first], {}, {}, {}};
    const auto add = [&](int operation) {
      const int node = image(operation, first);
      if (places_[node].orbit >= 0) return;
      places_[node] = {static_cast<int>(orbits_.size()), static_cast<int>(orbit.members.size())};
      orbit.members.push_back(node);
      orbit.operations.push_back(operation);
    };
    for (int g = 0; g < images_.cols(); ++g) {
      if (image(g, first) == first) orbit.stabiliser.push_back(g);
    }
    add(orbit.stabiliser.front());
    for (int g = 0; g < images_.cols(); ++g) add(g);
    orbits_.push_back(std::move(orbit));
  }
}

std::size_t Nodes::orbits_within(double radius) const {
  return std::partition_point(orbits_.begin(), orbits_.end(),
                              [&](const Orbit &orbit) { return orbit.radius < radius; }) -
         orbits_.begin();
}

bool Nodes::is_vacant(int node) const { return types_[node] == Occupation::no_atom; }

}  // namespace multipole_bc
