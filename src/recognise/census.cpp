#include "recognise/census.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "diagnostics/failure.h"
#include "lattice/near_points.h"
#include "parallel/route.h"

namespace multipole_bc {
namespace {

// The thresholds of this file are round choices, with no recorded calibration.

// A local defect may have this many points, plus this fraction of the number of atoms. The limit
// must pass a large defect in a small cell, where a displaced atom counts twice: as an extra atom
// and as a vacant site.
constexpr double always_local_points = 100.0;
constexpr double most_points_per_atom = 0.4;
// The window is shifted by this arbitrary fraction of the box edges, so that no site lies on its
// faces.
constexpr double window_offset = 1.2345e-4;
// The block around the atoms may have this many cells, plus this many for each atom. A compact
// sample needs far fewer. A larger block means that some atoms have flown off, and it could exhaust
// the memory.
constexpr double always_affordable_cells = 1e6;
constexpr double most_cells_per_atom = 200.0;

// Records the first and the last atom of each lattice row along the three cell vectors. An empty
// site is a vacancy if it has atoms on both sides in all three rows. No site outside a convex
// sample passes this test. Rows along a line may be empty, so they are not tested.
class RowEnds {
 public:
  RowEnds(const Vector3i &low, const Vector3i &shape, const ReferenceCrystal &crystal)
      : low_(low), shape_(shape), sublattices_(crystal.sublattices()), has_line_(crystal.line()) {
    for (int axis = 0; axis < 3; ++axis) {
      // A dislocation leaves a step in the surface, whose corner holds no vacancy.
      const double step = crystal.largest_offset();
      depths_[axis] =
          axis == 1 ? 0.0 : std::ceil(step / crystal.across(crystal.cell().col(axis)).norm());
      const Index rows = Index{shape[(axis + 1) % 3]} * shape[(axis + 2) % 3] * sublattices_;
      ends_[axis].setConstant(2, rows, std::numeric_limits<double>::lowest());
    }
  }

  void add(const Site &site) {
    for (int axis = 0; axis < 3; ++axis) {
      const Index n = row(site, axis);
      if (n < 0) continue;
      const Eigen::Vector2d signed_place(-site.cell[axis], site.cell[axis]);
      ends_[axis].col(n) = ends_[axis].col(n).cwiseMax(signed_place);
    }
  }

  void share(const Communicator &ranks) {
    for (auto &ends : ends_) ranks.max_each(ends);
  }

  bool enclose(const Site &site) const {
    for (int axis = 0; axis < 3; ++axis) {
      if (has_line_ && axis == 1) continue;
      const Eigen::Array2d ends = ends_[axis].col(row(site, axis)).array() - depths_[axis];
      if (-site.cell[axis] >= ends[0] || site.cell[axis] >= ends[1]) return false;
    }
    return true;
  }

 private:
  Index row(const Site &site, int axis) const {
    const int p = (axis + 1) % 3;
    const int q = (axis + 2) % 3;
    const Vector3i place = site.cell - low_;
    if (place[p] < 0 || place[p] >= shape_[p] || place[q] < 0 || place[q] >= shape_[q]) return -1;
    return (Index{place[p]} * shape_[q] + place[q]) * sublattices_ + site.basis;
  }

  Vector3i low_, shape_;
  int sublattices_;
  bool has_line_;
  // A vacancy must lie this many cells inside the ends of its rows.
  std::array<double, 3> depths_{};
  std::array<Eigen::Matrix2Xd, 3> ends_;
};

}  // namespace

Census::Census(const Atoms &atoms, const SampleLayout &layout, const ReferenceCrystal &crystal,
               const Communicator &ranks)
    : atoms_(atoms),
      layout_(layout),
      to_fractions_(layout.box.edges.inverse()),
      crystal_(crystal),
      ranks_(ranks),
      extra_numbers_(atoms.count, -1) {
  const Matrix3Xd positions = layout.unwrapped(atoms);
  find_sites(positions);
  const std::vector<bool> is_on_site = claim_sites(atoms, positions);
  find_vacancies(is_on_site);
  for (Index n = 0; n < atoms.count; ++n) {
    if (is_stray(n)) continue;
    const int species = layout.species.of(atoms.types[n]);
    if (!is_on_site[n]) {
      extra_numbers_[n] = static_cast<int>(defect_.extras.size());
      defect_.extras.push_back({positions.col(n), species});
    } else if (species != crystal.types()[sites_[n].basis]) {
      defect_.substitutions.push_back({sites_[n], species});
    }
  }
  const double flaws = ranks.sum(static_cast<double>(defect_.size() + strays_.size()));
  if (flaws >
      always_local_points + most_points_per_atom * ranks.sum(static_cast<double>(atoms.count))) {
    throw Failure(Code::too_many_out_of_place, {{"count", Value::count(flaws)}});
  }
  const Counts extras = ranks.arrivals(Counts(ranks.size(), Index(defect_.extras.size())));
  const Index before = std::accumulate(extras.begin(), extras.begin() + ranks.rank(), Index{0});
  for (int &number : extra_numbers_) number += number >= 0 ? static_cast<int>(before) : 0;
  defect_.vacant = ranks.gather_all(defect_.vacant);
  defect_.substitutions = ranks.gather_all(defect_.substitutions);
  defect_.extras = ranks.gather_all(defect_.extras);
  if (crystal.dislocation() != nullptr) {
    seat_core_atoms();
    outline_core(positions);
  }
  std::sort(defect_.substitutions.begin(), defect_.substitutions.end(),
            [](const auto &a, const auto &b) { return a.site < b.site; });
}

// In a dislocation's core, atoms can be far from their places without being extra atoms. Each such
// atom takes an empty site of its type, and the nearest pairs are matched first.
void Census::seat_core_atoms() {
  // An atom takes no site that is farther than this many bond lengths.
  constexpr double farthest_seat = 1.0;
  const NearPoints seats(Defect{defect_.vacant, {}, {}}.points(crystal_),
                         farthest_seat * crystal_.bond_length(), crystal_.period());
  // Each pair holds the distance, the number of the vacant site and the number of the extra atom.
  std::vector<std::tuple<double, Index, std::size_t>> pairs;
  for (std::size_t e = 0; e < defect_.extras.size(); ++e) {
    seats.for_near(defect_.extras[e].position, [&](Index v, double distance) {
      const bool is_alike = crystal_.types()[defect_.vacant[v].basis] == defect_.extras[e].type;
      if (is_alike) pairs.emplace_back(distance, v, e);
    });
  }
  std::sort(pairs.begin(), pairs.end());
  std::vector<Index> seat_of(defect_.extras.size(), -1);
  std::vector<bool> is_taken(defect_.vacant.size(), false);
  for (const auto &[distance, v, e] : pairs) {
    if (is_taken[v] || seat_of[e] >= 0) continue;
    is_taken[v] = true;
    seat_of[e] = v;
  }
  Defect left{{}, defect_.substitutions, {}};
  // The extra atoms that find no site are numbered anew.
  std::vector<int> numbers;
  for (std::size_t e = 0; e < seat_of.size(); ++e) {
    numbers.push_back(seat_of[e] < 0 ? static_cast<int>(left.extras.size()) : -1);
    if (seat_of[e] < 0) left.extras.push_back(defect_.extras[e]);
  }
  for (std::size_t v = 0; v < is_taken.size(); ++v) {
    if (!is_taken[v]) left.vacant.push_back(defect_.vacant[v]);
  }
  for (Index n = 0; n < atoms_.count; ++n) {
    const int e = extra_numbers_[n];
    if (e < 0) continue;
    if (seat_of[e] >= 0) sites_[n] = defect_.vacant[seat_of[e]];
    extra_numbers_[n] = numbers[e];
  }
  defect_ = std::move(left);
}

void Census::outline_core(const Matrix3Xd &positions) {
  std::vector<Triple> displaced;
  for (Index n = 0; n < atoms_.count; ++n) {
    const Vector3d place = crystal_.place(sites_[n]);
    const double distance = crystal_.shortest(positions.col(n) - place).norm();
    if (distance > core_displacement * crystal_.bond_length())
      displaced.push_back(as_triple(place));
  }
  defect_.core = core_among(ranks_.gather_all(displaced), crystal_);
}

// The window is a slightly shifted copy of the box, and holds one periodic image of every site.
// This returns a site's coordinates in the window, in box edges.
Vector3d Census::window_fraction(const Site &site) const {
  return (to_fractions_ * (crystal_.position(site) - layout_.box.origin)).array() + window_offset;
}

bool Census::is_in_window(const Site &site) const {
  if (periods_.empty()) return true;
  const Vector3d fraction = window_fraction(site);
  return std::all_of(repeated_axes_.begin(), repeated_axes_.end(),
                     [&](int axis) { return std::floor(fraction[axis]) == 0.0; });
}

void Census::find_sites(const Matrix3Xd &positions) {
  Eigen::Matrix<double, 3, 2> bounds;
  bounds.setConstant(std::numeric_limits<double>::lowest());
  for (int axis = 0; axis < 3; ++axis) {
    if (!layout_.filled[axis] || axis == layout_.line) continue;
    repeated_axes_.push_back(axis);
    periods_.push_back(nearest_integers(crystal_.inverse_cell() * layout_.box.edges.col(axis)));
  }
  for (const auto &x : positions.colwise()) {
    Site site = crystal_.nearest_site(x);
    if (!periods_.empty()) {
      const Vector3d fraction = window_fraction(site);
      for (std::size_t p = 0; p < periods_.size(); ++p) {
        site.cell -= static_cast<int>(std::floor(fraction[repeated_axes_[p]])) * periods_[p];
      }
    }
    sites_.push_back(crystal_.wrapped(site));
    bounds.col(0) = bounds.col(0).cwiseMax(-site.cell.cast<double>());
    bounds.col(1) = bounds.col(1).cwiseMax(site.cell.cast<double>());
  }
  ranks_.max_each(bounds);
  // The block has two spare cells on each side, except along a line, where it spans exactly one
  // period.
  if (const std::optional<Line> &line = crystal_.line()) bounds.row(1) << -2.0, line->cells - 3.0;
  const Vector3d shape = bounds.rowwise().sum().array() + 5.0;
  if (shape.prod() > always_affordable_cells +
                         most_cells_per_atom * ranks_.sum(static_cast<double>(positions.cols()))) {
    throw Failure(Code::atoms_far_away);
  }
  low_ = (-bounds.col(0).array() - 2.0).cast<int>();
  shape_ = shape.cast<int>();
}

int Census::first_plane(int rank) const {
  return low_[0] + static_cast<int>((Index{shape_[0]} * rank + ranks_.size() - 1) / ranks_.size());
}

Index Census::entry(const Site &site, int rank) const {
  const Vector3i place = site.cell - Vector3i(first_plane(rank), low_[1], low_[2]);
  return ((Index{place[0]} * shape_[1] + place[1]) * shape_[2] + place[2]) *
             crystal_.sublattices() +
         site.basis;
}

// Calls visit(site, entry in states_) for each site of this rank's slab.
template <class Visit>
void Census::for_own_sites(Visit visit) const {
  Index n = 0;
  for (int i = first_plane(ranks_.rank()); i < first_plane(ranks_.rank() + 1); ++i) {
    for (int j = low_[1]; j < low_[1] + shape_[1]; ++j) {
      for (int k = low_[2]; k < low_[2] + shape_[2]; ++k) {
        for (int b = 0; b < crystal_.sublattices(); ++b) visit(Site{{i, j, k}, b}, n++);
      }
    }
  }
}

// Returns whether each of this rank's atoms is on a site. If several atoms are near one site, the
// nearest atom gets the site. After a tie no atom does, which keeps the symmetry of a dumbbell.
std::vector<bool> Census::claim_sites(const Atoms &atoms, const Matrix3Xd &positions) {
  // Two distances tie within this many bond lengths, which must exceed the noise of a minimiser.
  constexpr double tie = 1e-4;
  std::vector<Route::Address> addresses(atoms.count);
  std::vector<double> distances(atoms.count);
  for (Index n = 0; n < atoms.count; ++n) {
    const Vector3d x = positions.col(n);
    distances[n] = crystal_.shortest(x - crystal_.place(crystal_.nearest_site(x))).norm();
    if (distances[n] > Crystal::capture_radius * crystal_.bond_length()) continue;
    const auto rank =
        static_cast<int>(Index{sites_[n].cell[0] - low_[0]} * ranks_.size() / shape_[0]);
    addresses[n] = {rank, entry(sites_[n], rank)};
  }
  const Route route(ranks_, addresses);
  const std::vector<double> claims = route.deliver<double>([&](Index n) { return distances[n]; });
  const int rank = ranks_.rank();
  std::vector<int> winners(entry({{first_plane(rank + 1), low_[1], low_[2]}, 0}, rank), -1);
  std::vector<char> has_won(claims.size(), 0);
  states_.assign(winners.size(), State::Unknown);
  for (std::size_t n = 0; n < claims.size(); ++n) {
    int &winner = winners[route.entries()[n]];
    if (winner >= 0 && claims[winner] <= claims[n]) continue;
    if (winner >= 0) has_won[winner] = 0;
    winner = static_cast<int>(n);
    has_won[n] = 1;
    states_[route.entries()[n]] = State::Occupied;
  }
  for (std::size_t n = 0; n < claims.size(); ++n) {
    const int winner = winners[route.entries()[n]];
    if (winner == static_cast<int>(n) || claims[n] > claims[winner] + tie * crystal_.bond_length())
      continue;
    has_won[winner] = 0;
    states_[route.entries()[n]] = State::Unknown;
  }
  std::vector<bool> is_on_site(atoms.count, false);
  route.answer(std::move(has_won), [&](Index n, char won) { is_on_site[n] = won != 0; });
  return is_on_site;
}

void Census::find_vacancies(const std::vector<bool> &is_on_site) {
  RowEnds ends(low_, shape_, crystal_);
  if (has_surface()) {
    std::vector<Vector3i> images{Vector3i::Zero()};
    for (const Vector3i &period : periods_) {
      for (const Vector3i &image : std::vector<Vector3i>(images)) {
        images.emplace_back(image + period);
        images.emplace_back(image - period);
      }
    }
    for (std::size_t n = 0; n < sites_.size(); ++n) {
      if (!is_on_site[n]) continue;
      for (const Vector3i &image : images) {
        ends.add(crystal_.wrapped({sites_[n].cell + image, sites_[n].basis}));
      }
    }
    ends.share(ranks_);
    for (Index n = 0; n < atoms_.count && crystal_.dislocation() != nullptr; ++n) {
      if (!is_on_site[n] && !ends.enclose(sites_[n])) strays_.push_back(n);
    }
  }
  for_own_sites([&](const Site &site, Index n) {
    if (states_[n] == State::Occupied || !is_in_window(site)) return;
    if (has_surface() && !ends.enclose(site)) {
      states_[n] = State::Outside;
    } else {
      defect_.vacant.push_back(site);
    }
  });
}

void Census::centre_on(const Vector3d &centre) {
  if (periods_.empty()) return;
  const Images images = layout_.defect_images();
  const auto move = [&](Site &site) {
    const Vector3d shift = layout_.shift_to_nearest(crystal_.position(site) - centre, images);
    site = crystal_.wrapped(
        {site.cell + nearest_integers(crystal_.inverse_cell() * shift), site.basis});
  };
  for (Site &site : sites_) move(site);
  for (Site &site : defect_.vacant) move(site);
  for (auto &atom : defect_.substitutions) move(atom.site);
  for (auto &atom : defect_.extras) {
    atom.position += layout_.shift_to_nearest(atom.position - centre, images);
  }
}

double Census::clearance(const Vector3d &centre) const {
  return std::min(0.5 * layout_.defect_images().shortest_period(), depth(centre));
}

double Census::depth(const Vector3d &centre) const {
  double nearest = std::numeric_limits<double>::infinity();
  if (!has_surface()) return nearest;
  const Images images = layout_.defect_images();
  const auto square_of = [&](const Vector3d &x) {
    return images.shortest(layout_.across(x)).squaredNorm();
  };
  for_own_sites([&](const Site &site, Index n) {
    if (states_[n] != State::Outside) return;
    nearest = std::min(nearest, square_of(crystal_.place(site) - centre));
  });
  for (const Index n : strays_) {
    nearest = std::min(nearest, square_of(layout_.unwrapped(atoms_.position(n)) - centre));
  }
  const Site middle = crystal_.nearest_site(layout_.unwrapped(centre));
  if ((middle.cell.array() < low_.array()).any() ||
      (middle.cell.array() >= (low_ + shape_).array()).any()) {
    nearest = 0.0;
  }
  // Across a narrow gap, the sample's own periodic image may be nearer than its surface.
  for (int axis = 0; axis < 3; ++axis) {
    if (!layout_.box.periodic[axis] || layout_.filled[axis]) continue;
    const Vector3d edge = layout_.box.edges.col(axis);
    for (Index n = 0; n < atoms_.count; ++n) {
      const Vector3d x = layout_.unwrapped(atoms_.position(n)) - centre;
      nearest = std::min({nearest, square_of(x + edge), square_of(x - edge)});
    }
  }
  return std::sqrt(ranks_.min(nearest));
}

}  // namespace multipole_bc
