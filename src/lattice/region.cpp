#include "lattice/region.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace multipole_bc {
namespace {

constexpr int no_last_plane = std::numeric_limits<int>::max() / 2;

// Returns the least and the greatest coordinate of x along one cell vector, in cells, as measured
// from each site of the basis.
std::pair<double, double> basis_span(const Crystal &crystal, const Vector3d &x, int axis) {
  double least = std::numeric_limits<double>::infinity();
  double most = -least;
  for (const Vector3d &site : crystal.basis()) {
    const double offset = crystal.inverse_cell().row(axis).dot(x - site);
    least = std::min(least, offset);
    most = std::max(most, offset);
  }
  return {least, most};
}

}  // namespace

Region::Region(ReferenceCrystal crystal, const Vector3d &centre, double radius,
               const Communicator &ranks)
    : crystal_(std::move(crystal)), centre_(centre), radius_(radius), ranks_(&ranks) {
  find_rows();
  starts_.push_back(-no_last_plane);
  int plane = low_[0];
  for (int rank = 1; rank < ranks.size(); ++rank) {
    const Index share = size() * rank / ranks.size();
    while (first_in_plane(plane) + first_in_plane(plane + 1) < 2 * share) ++plane;
    starts_.push_back(plane);
  }
  starts_.push_back(no_last_plane);
}

Region Region::resized(double radius) const {
  Region other = *this;
  other.radius_ = radius;
  other.find_rows();
  return other;
}

void Region::find_rows() {
  // The radius is widened by this fraction, so that a shell of sites on the surface counts as
  // inside whatever the round-off.
  constexpr double radius_round_off = 1e-9;
  const double inside = radius_ * (1.0 + radius_round_off);
  const double reach = inside + crystal_.largest_offset();
  for (int axis = 0; axis < 2; ++axis) {
    const auto [least, most] = basis_span(crystal_, centre_, axis);
    const double cells = reach * crystal_.inverse_cell().row(axis).norm();
    low_[axis] = static_cast<int>(std::floor(least - cells));
    high_[axis] = static_cast<int>(std::ceil(most + cells)) + 1;
  }
  if (const std::optional<Line> &line = crystal_.line()) {
    low_[1] = 0;
    high_[1] = line->cells;
  }
  const Vector3d step = crystal_.across(crystal_.cell().col(2));
  rows_.clear();
  plane_firsts_.assign(1, 0);
  Index count = 0;
  for (int i = low_[0]; i < high_[0]; ++i) {
    for (int j = low_[1]; j < high_[1]; ++j) {
      for (int b = 0; b < crystal_.sublattices(); ++b) {
        const Vector3d start = crystal_.across(crystal_.position({{i, j, 0}, b}) - centre_);
        const double middle = -start.dot(step) / step.squaredNorm();
        const double chord = reach * reach - (start + middle * step).squaredNorm();
        Row sites{0, 0, count};
        if (chord >= 0.0) {
          const double half = std::sqrt(chord / step.squaredNorm());
          sites.begin = static_cast<int>(std::ceil(middle - half));
          sites.end = static_cast<int>(std::floor(middle + half)) + 1;
        }
        if (crystal_.dislocation() != nullptr) trim_to_places(i, j, b, inside, sites);
        count += sites.end - sites.begin;
        rows_.push_back(sites);
      }
    }
    plane_firsts_.push_back(count);
  }
}

// No row crosses the cut, so the sites of a row that are within reach are consecutive.
void Region::trim_to_places(int i, int j, int basis, double reach, Row &sites) const {
  const auto is_outside = [&](int k) {
    return distance(crystal_.place({{i, j, k}, basis}) - centre_) > reach;
  };
  while (sites.begin < sites.end && is_outside(sites.begin)) ++sites.begin;
  while (sites.begin < sites.end && is_outside(sites.end - 1)) --sites.end;
}

Index Region::number(const Site &site) const {
  const Row sites = row(site.cell[0], site.cell[1], site.basis);
  const int k = site.cell[2];
  return k >= sites.begin && k < sites.end ? sites.first + k - sites.begin : -1;
}

Index Region::owned_number(const Site &site) const {
  const Index n = number(site);
  return n >= 0 && owns_plane(site.cell[0]) ? n - first_owned() : -1;
}

Route::Address Region::address(Index number) const {
  const auto after = std::partition_point(
      starts_.begin(), starts_.end(), [&](int plane) { return first_in_plane(plane) <= number; });
  return {static_cast<int>(after - starts_.begin()) - 1, number - first_in_plane(*(after - 1))};
}

void Region::overwrite(Field &field, const Region &other, const Field &values) const {
  const Index first = first_owned();
  const Index other_first = other.first_owned();
  for_rows(begin_plane(), end_plane(), [&](int i, int j, int b, const Row &to) {
    const Row from = other.row(i, j, b);
    const int begin = std::max(to.begin, from.begin);
    const int count = std::min(to.end, from.end) - begin;
    if (count <= 0) return;
    field.middleRows(to.first - first + begin - to.begin, count) =
        values.middleRows(from.first - other_first + begin - from.begin, count);
  });
}

Field Region::taken_from(const Region &other, const Field &values) const {
  Field field = zeros();
  overwrite(field, other, values);
  return field;
}

Field Region::sum_of(const std::vector<SiteVector> &entries) const {
  std::vector<Route::Address> addresses(entries.size());
  for (std::size_t n = 0; n < entries.size(); ++n) {
    const Index place = number(entries[n].site);
    if (place >= 0) addresses[n] = address(place);
  }
  Field field = zeros();
  Route(*ranks_, addresses)
      .send<Triple>([&](Index n) { return entries[n].value; },
                    [&](Index row, const Triple &value) { field.row(row) += as_vector(value); });
  return field;
}

std::vector<SiteVector> Region::entries_of(const Field &field) const {
  std::vector<SiteVector> entries;
  entries.reserve(owned());
  for_owned([&](const Site &site, Index n, const Vector3d &) {
    entries.push_back({site, as_triple(field.row(n))});
  });
  return entries;
}

std::vector<Index> Region::rows_outside(const Region &inner) const {
  std::vector<Index> rows;
  for_owned([&](const Site &site, Index n, const Vector3d &) {
    if (inner.number(site) < 0) rows.push_back(n);
  });
  return rows;
}

Region::Halo Region::with_halo(const Field &field, double range) const {
  const auto [least, most] = basis_span(crystal_, centre_, 0);
  const int depth =
      static_cast<int>(std::ceil(range * crystal_.inverse_cell().row(0).norm() + most - least));
  const int me = ranks_->rank();
  const Index first = first_owned();
  Halo halo{{}, first_in_plane(starts_[me] - depth), starts_[me] - depth, starts_[me + 1] + depth};
  halo.values.resize(first_in_plane(halo.end_plane) - halo.first, 3);
  Counts begins, counts;
  for (int rank = 0; rank < ranks_->size(); ++rank) {
    const Index begin = std::max(first, first_in_plane(starts_[rank] - depth));
    const Index end = std::min(first + owned(), first_in_plane(starts_[rank + 1] + depth));
    begins.push_back(begin - first);
    counts.push_back(std::max(end - begin, Index{0}));
  }
  const Counts arriving = ranks_->arrivals(counts);
  VectorXd sent(total(counts));
  for (int c = 0; c < 3; ++c) {
    Index filled = 0;
    for (int rank = 0; rank < ranks_->size(); filled += counts[rank++]) {
      if (counts[rank] == 0) continue;
      sent.segment(filled, counts[rank]) = field.col(c).segment(begins[rank], counts[rank]);
    }
    ranks_->all_to_all(sent.data(), counts, halo.values.data() + c * halo.values.rows(), arriving,
                       sizeof(double));
  }
  return halo;
}

double distance_to_sites(const ReferenceCrystal &crystal, const Vector3d &x) {
  const auto distance_to = [&](const Site &site) {
    return crystal.shortest(crystal.place(site) - x).norm();
  };
  double least = distance_to(crystal.nearest_site(x));
  Region(crystal, x, least).for_owned([&](const Site &site, Index, const Vector3d &) {
    least = std::min(least, distance_to(site));
  });
  return least;
}

}  // namespace multipole_bc
