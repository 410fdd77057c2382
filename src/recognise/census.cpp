#include "recognise/census.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "parallel/route.h"
#include "support/failure.h"

namespace multipole_bc {
namespace {

// The first and last atom on each lattice row along the three cell vectors. An empty site with
// atoms on both sides in all three is a vacancy; in a convex sample no site outside is like that.
class RowEnds {
 public:
  RowEnds(const Vector3i &low, const Vector3i &shape, int sublattices)
      : low_(low), shape_(shape), sublattices_(sublattices) {
    for (int axis = 0; axis < 3; ++axis) {
      const Index rows = Index{shape[(axis + 1) % 3]} * shape[(axis + 2) % 3] * sublattices;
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
      const auto ends = ends_[axis].col(row(site, axis));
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
  std::array<Eigen::Matrix2Xd, 3> ends_;
};

}  // namespace

Census::Census(const Atoms &atoms, const Frame &frame, const Crystal &crystal,
               const Communicator &ranks)
    : atoms_(atoms),
      frame_(frame),
      to_fractions_(frame.box.edges.inverse()),
      crystal_(crystal),
      ranks_(ranks),
      extra_numbers_(atoms.count, -1) {
  const Matrix3Xd positions = frame.unwrapped(atoms);
  find_sites(positions);
  const std::vector<bool> is_on_site = claim_sites(atoms, positions);
  find_vacancies(is_on_site);
  for (Index n = 0; n < atoms.count; ++n) {
    if (!is_on_site[n]) {
      extra_numbers_[n] = static_cast<int>(defect_.extras.size());
      defect_.extras.push_back({positions.col(n), atoms.types[n]});
    } else if (atoms.types[n] != crystal.types()[sites_[n].basis]) {
      defect_.substitutions.push_back({sites_[n], atoms.types[n]});
    }
  }
  const double flaws = ranks.sum(static_cast<double>(defect_.points(crystal).size()));
  if (flaws > 100.0 + 0.4 * ranks.sum(static_cast<double>(atoms.count))) {
    throw Failure(
        text("The atoms form no lattice with one local defect: %.0f atoms or sites are "
             "out of place. Start from one convex crystal with one defect, and give a large one a "
             "larger cell.",
             flaws));
  }
  const Counts extras = ranks.arrivals(Counts(ranks.size(), Index(defect_.extras.size())));
  const Index before = std::accumulate(extras.begin(), extras.begin() + ranks.rank(), Index{0});
  for (int &number : extra_numbers_) number += number >= 0 ? static_cast<int>(before) : 0;
  defect_.vacant = ranks.gather_all(defect_.vacant);
  defect_.substitutions = ranks.gather_all(defect_.substitutions);
  defect_.extras = ranks.gather_all(defect_.extras);
  std::sort(defect_.substitutions.begin(), defect_.substitutions.end(),
            [](const auto &a, const auto &b) { return a.site < b.site; });
}

// The window holds one image of every site. It is set off a little, so that no site is on its edge.
Vector3d Census::window_fraction(const Site &site) const {
  return (to_fractions_ * (crystal_.position(site) - frame_.box.origin)).array() + 1.2345e-4;
}

bool Census::is_in_window(const Site &site) const {
  if (periods_.empty()) return true;
  const Vector3d fraction = window_fraction(site);
  for (int axis = 0; axis < 3; ++axis) {
    if (frame_.filled[axis] && std::floor(fraction[axis]) != 0.0) return false;
  }
  return true;
}

void Census::find_sites(const Matrix3Xd &positions) {
  Eigen::Matrix<double, 3, 2> bounds;
  bounds.setConstant(std::numeric_limits<double>::lowest());
  std::vector<int> filled_axes;
  for (int axis = 0; axis < 3; ++axis) {
    if (!frame_.filled[axis]) continue;
    filled_axes.push_back(axis);
    periods_.push_back(nearest_integers(crystal_.inverse_cell() * frame_.box.edges.col(axis)));
  }
  for (const auto &x : positions.colwise()) {
    Site site = crystal_.nearest_site(x);
    if (!periods_.empty()) {
      const Vector3d fraction = window_fraction(site);
      for (std::size_t p = 0; p < periods_.size(); ++p) {
        site.cell -= static_cast<int>(std::floor(fraction[filled_axes[p]])) * periods_[p];
      }
    }
    sites_.push_back(site);
    bounds.col(0) = bounds.col(0).cwiseMax(-site.cell.cast<double>());
    bounds.col(1) = bounds.col(1).cwiseMax(site.cell.cast<double>());
  }
  ranks_.max_each(bounds);
  const Vector3d shape = bounds.rowwise().sum().array() + 5.0;
  if (shape.prod() > 1e6 + 200.0 * ranks_.sum(static_cast<double>(positions.cols()))) {
    throw Failure("Some atoms lie far away from the crystal. Delete them.");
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

// visit(site, entry in states_)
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

// Of several atoms near one site, the nearest gets it. After a tie none does, which keeps the
// symmetry of a dumbbell.
std::vector<bool> Census::claim_sites(const Atoms &atoms, const Matrix3Xd &positions) {
  constexpr double tie = 1e-4;  // in bond lengths
  std::vector<Route::Address> addresses(atoms.count);
  std::vector<double> distances(atoms.count);
  for (Index n = 0; n < atoms.count; ++n) {
    const Vector3d x = positions.col(n);
    distances[n] = (x - crystal_.position(crystal_.nearest_site(x))).norm();
    if (distances[n] > capture_radius * crystal_.bond_length()) continue;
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
  const bool has_surface = periods_.size() < 3;
  RowEnds ends(low_, shape_, crystal_.sublattices());
  if (has_surface) {
    std::vector<Vector3i> images{Vector3i::Zero()};
    for (const Vector3i &period : periods_) {
      for (const Vector3i &image : std::vector<Vector3i>(images)) {
        images.emplace_back(image + period);
        images.emplace_back(image - period);
      }
    }
    for (std::size_t n = 0; n < sites_.size(); ++n) {
      if (!is_on_site[n]) continue;
      for (const Vector3i &image : images) ends.add({sites_[n].cell + image, sites_[n].basis});
    }
    ends.share(ranks_);
  }
  for_own_sites([&](const Site &site, Index n) {
    if (states_[n] == State::Occupied || !is_in_window(site)) return;
    if (has_surface && !ends.enclose(site)) {
      states_[n] = State::Outside;
    } else {
      defect_.vacant.push_back(site);
    }
  });
}

void Census::centre_on(const Vector3d &centre) {
  if (periods_.empty()) return;
  const Images images = frame_.crystal_images();
  const auto move = [&](Site &site) {
    const Vector3d x = crystal_.position(site) - centre;
    site.cell += nearest_integers(crystal_.inverse_cell() * (images.shortest(x) - x));
  };
  for (Site &site : sites_) move(site);
  for (Site &site : defect_.vacant) move(site);
  for (auto &atom : defect_.substitutions) move(atom.site);
  for (auto &atom : defect_.extras) {
    atom.position = centre + images.shortest(atom.position - centre);
  }
}

double Census::clearance(const Vector3d &centre) const {
  const Images images = frame_.crystal_images();
  double nearest = std::pow(0.5 * images.shortest_period(), 2);
  if (periods_.size() == 3) return std::sqrt(nearest);
  for_own_sites([&](const Site &site, Index n) {
    if (states_[n] != State::Outside) return;
    nearest = std::min(nearest, images.shortest(crystal_.position(site) - centre).squaredNorm());
  });
  const Site middle = crystal_.nearest_site(frame_.unwrapped(centre));
  if ((middle.cell.array() < low_.array()).any() ||
      (middle.cell.array() >= (low_ + shape_).array()).any()) {
    nearest = 0.0;
  }
  // Across a narrow gap, the sample's own periodic image may be nearer than its surface.
  for (int axis = 0; axis < 3; ++axis) {
    if (!frame_.box.periodic[axis] || frame_.filled[axis]) continue;
    const Vector3d edge = frame_.box.edges.col(axis);
    for (Index n = 0; n < atoms_.count; ++n) {
      const Vector3d x = frame_.unwrapped(atoms_.position(n)) - centre;
      nearest = std::min({nearest, images.shortest(x + edge).squaredNorm(),
                          images.shortest(x - edge).squaredNorm()});
    }
  }
  return std::sqrt(ranks_.min(nearest));
}

}  // namespace multipole_bc
