#include "model/wedge.h"

#include <algorithm>
#include <limits>
#include <set>
#include <utility>

#include "model/site_cluster.h"

namespace multipole_bc {
namespace {

// The numbers in this block were chosen by trial.
// Strain may shorten a pair that lies a reach inside the surface by this many bond lengths.
constexpr double layer_slack = 0.15;
// The wedge is made anew once an atom has moved this many bond lengths farther than any has now.
constexpr double spare_move = 0.3;

std::set<std::pair<Site, int>> changed_sites_of(const Defect &defect) {
  std::set<std::pair<Site, int>> sites;
  for (const Site &site : defect.vacant) sites.emplace(site, Occupation::no_atom);
  for (const auto &atom : defect.substitutions) sites.emplace(atom.site, atom.type);
  return sites;
}

}  // namespace

PointGroup exact_subgroup(const PointGroup &group, const Crystal &crystal, const Defect &defect,
                          const Matrix3Xd &extras, double slack) {
  const auto sites = changed_sites_of(defect);
  const Index count = extras.cols();
  PointGroup passed = subgroup(group, [&](const Operation &one) {
    if (!is_exact(one, crystal) || changed_sites_of(image_of(defect, one)) != sites) return false;
    if (count > 0 && static_cast<Index>(one.extra_images.size()) != count) return false;
    for (Index e = 0; e < count; ++e) {
      const Index image = one.extra_images[e];
      const double miss = (one(Vector3d(extras.col(e))) - extras.col(image)).norm();
      if (defect.extras[e].type != defect.extras[image].type || !(miss <= slack)) return false;
    }
    return true;
  });
  if (passed.size() > 1) return passed;
  Operation identity{Matrix3d::Identity(), Vector3d::Zero(), Eigen::Matrix3i::Identity(), {}, {}};
  for (int b = 0; b < crystal.sublattices(); ++b) {
    identity.basis_images.push_back({Vector3i::Zero(), b});
  }
  for (Index e = 0; e < count; ++e) identity.extra_images.push_back(e);
  return {identity};
}

Wedge::Wedge(const Plan &plan, PointGroup group, const Field &u, const Matrix3Xd &extras)
    : plan_(plan),
      group_(std::move(group)),
      orbits_(plan.region, group_, [this](const Vector3d &x) {
        return role_at(plan_.region.distance(x)) == Role::Evaluated;
      }) {
  link_owned_sites();
  if (!is_whole_) return;
  choose_extras(extras);
  allowed_move_ = farthest_move(u, extras) + spare_move * plan_.host.crystal.bond_length();
  gather_atoms();
  orbits_.connect();
}

// Forces are wanted from a reach inside the surface, and from a reach outside any hollow.
Wedge::Role Wedge::role_at(double distance) const {
  if (distance < plan_.hollow_radius) return Role::Empty;
  if (plan_.shortcut != Shortcut::Terms) return Role::Evaluated;
  const Range &range = plan_.host.range;
  const double layer = range.reach - range.cutoff - layer_slack * plan_.host.crystal.bond_length();
  const bool is_by_hollow = plan_.hollow_radius > 0.0 && distance < plan_.hollow_radius + layer;
  return is_by_hollow || distance > plan_.region.radius() - layer ? Role::Skipped : Role::Evaluated;
}

void Wedge::link_owned_sites() {
  const Region &region = plan_.region;
  const Occupation occupation(plan_.defect, region);
  double sites = 0.0;
  orbits_.for_kept([&](const Site &site, Index number, const Vector3d &x, Index slot) {
    const bool is_vacant = occupation.type(site, number) == Occupation::no_atom;
    roles_.push_back(is_vacant ? Role::Empty : role_at(region.distance(x)));
    sublattices_.push_back(site.basis);
    sites += orbits_.stabiliser(slot).weight;
  });
  owned_links_.reserve(region.owned());
  bool is_broken = false;
  region.for_owned([&](const Site &site, Index, const Vector3d &x) {
    const Orbits::Link link = owned_links_.emplace_back(orbits_.link(site));
    const Vector3d first = region.crystal().position(group_[link.operation](site));
    is_broken = is_broken || link.slot < 0 ||
                (group_.size() > 1 &&
                 role_at(region.distance(x)) != role_at(region.distance(first - region.centre())));
  });
  const Communicator &ranks = region.ranks();
  is_whole_ = !ranks.any(is_broken) && ranks.sum(sites) == static_cast<double>(region.size());
  for (const Site &site : plan_.defect.vacant) {
    if (const Index row = region.owned_number(site); row >= 0) vacant_rows_.push_back(row);
  }
  std::sort(vacant_rows_.begin(), vacant_rows_.end());
}

void Wedge::choose_extras(const Matrix3Xd &extras) {
  for (const auto &x : extras.colwise())
    anchors_.push_back(plan_.host.crystal.nearest_lattice_site(x));
  for (Index e = 0; e < extras.cols(); ++e) {
    Index first = e;
    for (const Operation &one : group_) {
      const Index image = one.extra_images[e];
      if (std::pair(anchors_[image], image) < std::pair(anchors_[first], first)) first = image;
    }
    first_extras_.push_back(first);
    const bool is_own =
        first == e && orbits_.keeper_of_plane(anchors_[e].cell[0]) == plan_.region.ranks().rank();
    (is_own ? own_extras_ : other_extras_).push_back(e);
  }
}

double Wedge::farthest_move(const Field &u, const Matrix3Xd &extras) const {
  double farthest = u.rows() > 0 ? std::sqrt(u.rowwise().squaredNorm().maxCoeff()) : 0.0;
  for (Index e = 0; e < extras.cols(); ++e) {
    farthest =
        std::max(farthest, (extras.col(e) - plan_.host.crystal.position(anchors_[e])).norm());
  }
  return plan_.region.ranks().max(farthest);
}

bool Wedge::covers(const Field &u, const Matrix3Xd &extras) const {
  return farthest_move(u, extras) <= allowed_move_;
}

// Marks by its number each site whose atom may come within a cut-off of one that is evaluated here.
std::vector<char> Wedge::sites_in_range() const {
  const Region &region = plan_.region;
  const Crystal &crystal = region.crystal();
  const double range = plan_.host.range.cutoff + 2.0 * allowed_move_;
  const bool takes_all =
      !(range < region.radius()) || (group_.size() == 1 && region.ranks().size() == 1);
  std::vector<char> marks(region.size(), takes_all ? 1 : 0);
  if (takes_all) return marks;
  std::vector<Region> balls;
  for (const Vector3d &x : crystal.basis()) balls.emplace_back(crystal, x, range);
  const auto mark_around = [&](const Site &start, int length) {
    const Region &ball = balls[start.basis];
    const auto mark = [&](int i, int j, int b, const Region::Row &steps) {
      const Region::Row row = region.row(start.cell[0] + i, start.cell[1] + j, b);
      const int begin = std::max(row.begin, start.cell[2] + steps.begin);
      const int end = std::min(row.end, start.cell[2] + length - 1 + steps.end);
      if (begin < end) std::fill_n(&marks[row.first + begin - row.begin], end - begin, 1);
    };
    if (length > 0) ball.for_rows(ball.begin_plane(), ball.end_plane(), mark);
  };
  Site start;
  int length = 0;
  orbits_.for_kept([&](const Site &site, Index, const Vector3d &, Index slot) {
    if (roles_[slot] != Role::Evaluated) return;
    if (!(site == Site{start.cell + length * Vector3i::UnitZ(), start.basis})) {
      mark_around(std::exchange(start, site), std::exchange(length, 0));
    }
    ++length;
  });
  mark_around(start, length);
  for (const Index e : own_extras_) mark_around(anchors_[e], 1);
  return marks;
}

void Wedge::gather_atoms() {
  const Region &region = plan_.region;
  const Occupation occupation(plan_.defect, region);
  std::vector<char> marks = sites_in_range();
  const auto most = std::count(marks.begin(), marks.end(), 1);
  atoms_.reserve(most);
  cluster_.types.reserve(most + anchors_.size());
  for (const Index e : own_extras_) {
    cluster_.types.push_back(plan_.defect.extras[e].type);
    cluster_.weights.push_back(
        static_cast<int>(std::count(first_extras_.begin(), first_extras_.end(), e)));
  }
  const auto add = [&](const Site &site, Index number) {
    atoms_.push_back({site, orbits_.link(site)});
    cluster_.types.push_back(occupation.type(site, number));
    marks[number] = 0;
  };
  orbits_.for_kept([&](const Site &site, Index number, const Vector3d &, Index slot) {
    if (roles_[slot] != Role::Evaluated) return;
    add(site, number);
    cluster_.weights.push_back(orbits_.stabiliser(slot).weight);
  });
  cluster_.originals = cluster_.size();
  constexpr int all_planes = std::numeric_limits<int>::max();
  region.for_rows(-all_planes, all_planes, [&](int i, int j, int b, const Region::Row &row) {
    for (int k = row.begin; k < row.end; ++k) {
      const Index number = row.first + k - row.begin;
      const Site site{{i, j, k}, b};
      if (marks[number] == 0 || occupation.type(site, number) == Occupation::no_atom) continue;
      const Vector3d x = region.crystal().position(site) - region.centre();
      if (role_at(region.distance(x)) != Role::Empty) add(site, number);
    }
  });
  for (const Index e : other_extras_) cluster_.types.push_back(plan_.defect.extras[e].type);
  cluster_.positions.resize(cluster_.size());
  cluster_.weights.resize(cluster_.size(), 0);
  cluster_.shortcut = plan_.shortcut;
  cluster_.to_images = [this](const MatrixXd &values) { return to_images(values); };
}

MatrixXd Wedge::to_images(const MatrixXd &of_originals) const {
  const Index width = of_originals.rows(), sites = cluster_.originals - first_site_atom();
  MatrixXd of_slots(width, orbits_.slots());
  MatrixXd of_extras = MatrixXd::Zero(width, static_cast<Index>(anchors_.size()));
  for (Index n = 0; n < first_site_atom(); ++n) of_extras.col(own_extras_[n]) = of_originals.col(n);
  for (Index n = 0; n < sites; ++n) {
    of_slots.col(atoms_[n].link.slot) = of_originals.col(first_site_atom() + n);
  }
  orbits_.share(of_slots);
  if (!anchors_.empty()) plan_.region.ranks().sum_each(of_extras);
  MatrixXd of_images(width, cluster_.size() - cluster_.originals);
  Index image = 0;
  for (std::size_t n = sites; n < atoms_.size(); ++n) {
    of_images.col(image++) = of_slots.col(atoms_[n].link.slot);
  }
  for (const Index e : other_extras_) of_images.col(image++) = of_extras.col(first_extras_[e]);
  return of_images;
}

double Wedge::place(const Field &u, const Matrix3Xd &extras) {
  const Region &region = plan_.region;
  const auto for_atoms = [&](auto visit) {
    auto vacant = vacant_rows_.begin();
    for (Index n = 0; n < u.rows(); ++n) {
      if (vacant != vacant_rows_.end() && *vacant == n) {
        ++vacant;
        continue;
      }
      visit(Vector3d(u.row(n)), group_[owned_links_[n].operation].rotation, owned_links_[n].slot);
    }
  };
  MatrixXd values = MatrixXd::Zero(3, orbits_.slots());
  Eigen::Map<Matrix3Xd> means(values.data(), 3, values.cols());
  for_atoms([&](const Vector3d &move, const Matrix3d &rotation, Index slot) {
    means.col(slot) += rotation * move;
  });
  orbits_.average(values);
  double squared_miss = 0.0;
  for_atoms([&](const Vector3d &move, const Matrix3d &rotation, Index slot) {
    squared_miss = std::max(squared_miss, (rotation * move - means.col(slot)).squaredNorm());
  });

  const Vector3d pivot = fixed_point(group_, region.centre());
  const Matrix3Xd arms = extras.colwise() - pivot, mean_arms = symmetrised(arms, group_);
  squared_miss = std::max(squared_miss, largest_entry((arms - mean_arms).colwise().squaredNorm()));
  auto position = cluster_.positions.begin();
  for (const Index e : own_extras_) *position++ = mean_arms.col(e) + (pivot - region.centre());
  for (const Atom &atom : atoms_) {
    *position++ = Vector3d(region.crystal().position(atom.site) - region.centre()) +
                  group_[atom.link.operation].rotation.transpose() * means.col(atom.link.slot);
  }
  for (const Index e : other_extras_) *position++ = mean_arms.col(e) + (pivot - region.centre());
  return std::sqrt(region.ranks().max(squared_miss));
}

// The whole response is the mean of the weighted response over the group.
SiteResponse Wedge::unfold(const Response &response) const {
  const Region &region = plan_.region;
  const auto count = static_cast<Index>(anchors_.size());
  MatrixXd values = MatrixXd::Zero(4, orbits_.slots()), extras = MatrixXd::Zero(4, count);
  Eigen::Map<Eigen::Matrix4Xd> sums(values.data(), 4, values.cols());
  const auto sites = static_cast<Index>(atoms_.size());
  for (Index n = 0; n < response.energies.size(); ++n) {
    const double weight = plan_.shortcut == Shortcut::Images ? cluster_.weights[n] : 1.0;
    const Vector3d force = weight * response.forces.col(n);
    const Index atom = n - first_site_atom();
    if (atom < 0 || atom >= sites) {
      extras.col(atom < 0 ? own_extras_[n] : other_extras_[atom - sites]) << force,
          weight * response.energies[n];
      continue;
    }
    const Orbits::Link &link = atoms_[atom].link;
    sums.col(link.slot).head<3>() += group_[link.operation].rotation * force;
    sums(3, link.slot) += weight * response.energies[n];
  }
  for (Index slot = 0; slot < orbits_.kept(); ++slot) {
    if (roles_[slot] == Role::Skipped) continue;
    sums(3, slot) -= orbits_.stabiliser(slot).weight * plan_.host.site_energies[sublattices_[slot]];
  }
  orbits_.average(values);
  if (count > 0) region.ranks().sum_each(extras);

  SiteResponse result{Field(region.owned(), 3), VectorXd(region.owned()),
                      symmetrised(extras.topRows<3>(), group_), VectorXd::Zero(count)};
  for (Index n = 0; n < region.owned(); ++n) {
    const Orbits::Link &link = owned_links_[n];
    const Vector3d force = sums.col(link.slot).head<3>();
    result.forces.row(n) = group_[link.operation].rotation.transpose() * force;
    result.energies[n] = sums(3, link.slot);
  }
  for (const Operation &one : group_) {
    for (Index e = 0; e < count; ++e) result.extra_energies[e] += extras(3, one.extra_images[e]);
  }
  result.extra_energies /= static_cast<double>(group_.size());
  return result;
}

}  // namespace multipole_bc
