#include "lattice/orbits.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace multipole_bc {

Orbits::Orbits(const Region &region, const PointGroup &group, const IsCostly &is_costly)
    : region_(region), group_(group) {
  using Wide = Eigen::Matrix<std::int64_t, 3, 1>;
  // No region is this many cells across.
  constexpr std::int64_t span = 1 << 16;
  const int sublattices = region.crystal().sublattices();
  const Wide strides(span * span * sublattices, span * sublattices, 1);
  const auto add_keys = [&](const Eigen::Matrix3i &cell_images, const Site &image) {
    const Wide steps = cell_images.transpose().cast<std::int64_t>() * strides;
    keys_.push_back({{steps[0], steps[1], steps[2]},
                     strides.dot(image.cell.cast<std::int64_t>()) + span * image.basis});
  };
  for (int b = 0; b < sublattices; ++b) {
    for (const Operation &one : group) add_keys(one.cell_images, one.basis_images[b]);
    add_keys(Eigen::Matrix3i::Identity(), {Vector3i::Zero(), b});
  }
  deal_planes(is_costly);

  const int begin = starts_[region.ranks().rank()], end = starts_[region.ranks().rank() + 1];
  first_number_ = region.first_in_plane(begin);
  slot_of_site_.assign(region.first_in_plane(end) - first_number_, -1);
  std::unordered_map<std::uint64_t, std::uint16_t> kind_of_set;
  region.for_sites(begin, end, [&](const Site &site, Index number, const Vector3d &) {
    const std::uint64_t set = fixing_first(site);
    if (set == 0) return;
    const auto [entry, is_new] = kind_of_set.try_emplace(set, stabilisers_.size());
    if (is_new) {
      Matrix3d sum = Matrix3d::Zero();
      int count = 0;
      for (std::size_t g = 0; g < group.size(); ++g) {
        if ((set >> g & 1U) == 0) continue;
        sum += group[g].rotation;
        ++count;
      }
      stabilisers_.push_back({sum / count, static_cast<int>(group.size()) / std::max(count, 1)});
    }
    slot_of_site_[number - first_number_] = static_cast<std::int32_t>(kinds_.size());
    kinds_.push_back(entry->second);
  });
}

std::uint64_t Orbits::fixing_first(const Site &site) const {
  const Keys *keys = &keys_[site.basis * (group_.size() + 1)];
  const std::int64_t own = keys[group_.size()].of(site.cell);
  std::uint64_t set = 0;
  for (std::size_t g = 0; g < group_.size(); ++g) {
    const std::int64_t key = keys[g].of(site.cell);
    if (key < own) return 0;
    if (key == own) set |= std::uint64_t{1} << g;
  }
  return set;
}

void Orbits::deal_planes(const IsCostly &is_costly) {
  constexpr int open_end = std::numeric_limits<int>::max() / 2;
  const Communicator &ranks = region_.ranks();
  starts_.assign(1, -open_end);
  if (ranks.size() > 1) {
    const int low = static_cast<int>(ranks.min(region_.begin_plane()));
    VectorXd counts = VectorXd::Zero(static_cast<int>(ranks.max(region_.end_plane())) - low);
    region_.for_owned([&](const Site &site, Index, const Vector3d &x) {
      if (is_costly(x) && fixing_first(site) != 0) ++counts[site.cell[0] - low];
    });
    ranks.sum_each(counts);
    double before = 0.0;
    for (int rank = 1, plane = 0; rank < ranks.size(); ++rank) {
      const double share = counts.sum() * rank / ranks.size();
      while (plane < counts.size() && before + 0.5 * counts[plane] < share) {
        before += counts[plane++];
      }
      starts_.push_back(low + plane);
    }
  }
  starts_.push_back(open_end);
}

int Orbits::keeper_of_plane(int plane) const {
  const auto after = std::upper_bound(starts_.begin() + 1, starts_.end() - 1, plane);
  return static_cast<int>(after - starts_.begin()) - 1;
}

Orbits::Link Orbits::link(const Site &site) {
  const Keys *keys = &keys_[site.basis * (group_.size() + 1)];
  std::int64_t least = std::numeric_limits<std::int64_t>::max();
  std::size_t best = 0;
  for (std::size_t g = 0; g < group_.size(); ++g) {
    const std::int64_t key = keys[g].of(site.cell);
    best = key < least ? g : best;
    least = std::min(least, key);
  }
  const Site first = group_[best](site);
  const Index number = region_.number(first);
  if (number < 0) return {};
  const auto operation = static_cast<std::uint8_t>(best);
  if (const Index slot = kept_slot(number); slot >= 0) {
    return {static_cast<std::int32_t>(slot), operation};
  }
  const auto [entry, is_new] = slot_of_borrowed_.try_emplace(number, slots());
  if (is_new) borrowed_.push_back({keeper_of_plane(first.cell[0]), number});
  return {entry->second, operation};
}

void Orbits::connect() {
  to_keepers_.emplace(region_.ranks(), borrowed_);
  slot_of_borrowed_ = {};
}

void Orbits::collect(MatrixXd &values) const {
  if (region_.ranks().size() == 1) return;
  const Route &route = to_keepers_.value();
  for (Index row = 0; row < values.rows(); ++row) {
    route.send<double>(
        [&](Index n) { return values(row, kept() + n); },
        [&](Index number, double value) { values(row, kept_slot(number)) += value; });
  }
}

void Orbits::share(MatrixXd &values) const {
  if (region_.ranks().size() == 1) return;
  const Route &route = to_keepers_.value();
  for (Index row = 0; row < values.rows(); ++row) {
    route.fetch<double>([&](Index number) { return values(row, kept_slot(number)); },
                        [&](Index n, double value) { values(row, kept() + n) = value; });
  }
}

void Orbits::average(MatrixXd &sums) const {
  collect(sums);
  for (Index slot = 0; slot < kept(); ++slot) {
    const Vector3d sum = sums.col(slot).head<3>();
    sums.col(slot).head<3>() = stabiliser(slot).projector * sum;
    sums.col(slot) /= stabiliser(slot).weight;
  }
  share(sums);
}

Symmetriser::Symmetriser(PointGroup group, const Region &region)
    : group_(std::move(group)), ranks_(region.ranks()) {
  if (group_.size() < 2) return;
  Orbits &orbits = orbits_.emplace(region, group_, [](const Vector3d &) { return true; });
  links_.reserve(region.owned());
  region.for_owned(
      [&](const Site &site, Index, const Vector3d &) { links_.push_back(orbits.link(site)); });
  orbits.connect();
}

MatrixXd Symmetriser::means_of(const Field &u) const {
  MatrixXd means = MatrixXd::Zero(3, orbits_.value().slots());
  for (Index n = 0; n < u.rows(); ++n) {
    const auto [slot, operation] = links_[n];
    if (slot >= 0) means.col(slot).head<3>() += group_[operation].rotation * Vector3d(u.row(n));
  }
  orbits_.value().average(means);
  return means;
}

template <class Visit>
void Symmetriser::for_symmetric_rows(const MatrixXd &means, Visit visit) const {
  for (Index n = 0; n < static_cast<Index>(links_.size()); ++n) {
    const auto [slot, operation] = links_[n];
    if (slot >= 0) visit(n, group_[operation].rotation.transpose() * means.col(slot).head<3>());
  }
}

void Symmetriser::apply(Field &u) const {
  if (!orbits_) return;
  for_symmetric_rows(means_of(u), [&](Index n, const Vector3d &mean) { u.row(n) = mean; });
}

void Symmetriser::remove_noise(Field &u, double noise) const {
  if (!orbits_) return;
  const MatrixXd means = means_of(u);
  bool is_more = false;
  for_symmetric_rows(means, [&](Index n, const Vector3d &mean) {
    is_more = is_more || (mean - u.row(n).transpose()).squaredNorm() > noise * noise;
  });
  if (ranks_.any(is_more)) return;
  for_symmetric_rows(means, [&](Index n, const Vector3d &mean) { u.row(n) = mean; });
}

}  // namespace multipole_bc
