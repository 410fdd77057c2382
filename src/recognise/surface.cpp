#include "recognise/surface.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_set>

#include "diagnostics/failure.h"

namespace multipole_bc {
namespace {

// The thresholds of this file are round choices, with no recorded calibration.

// A point is in the top layer if a site outside the sample is within this many bond lengths.
constexpr double top_layer = 1.1;
// The depth is measured at up to this many of the defect's points, since each costs a pass over all
// sites.
constexpr std::size_t most_points_measured = 16;
// A gap in a lattice row is sought over this many sites, or over a whole period.
constexpr int widest_pit = 8;
// A layer is a few adatoms if the layer below has this many times as many atoms, and is a flat
// facet. A facet has at least this fraction of the atoms of the next layer, where the cap of a ball
// has about half.
constexpr double facet_atoms_per_adatom = 20.0;
constexpr double flat_facet = 0.7;
// The shape of a smaller sublattice may be symmetric but for one atom by chance.
constexpr std::size_t least_atoms_of_shape = 100;

struct CellHash {
  std::size_t operator()(const Vector3i &cell) const {
    constexpr std::size_t prime = 1000003;
    return (std::size_t(cell[0]) * prime + std::size_t(cell[1])) * prime + std::size_t(cell[2]);
  }
};

// The cells in which one sublattice is occupied. A perfect sample is convex, and so are they.
class Shape {
 public:
  Shape(std::vector<Vector3i> cells, const Crystal &crystal, const SampleLayout &layout)
      : cells_(std::move(cells)) {
    Matrix3d frame = crystal.inverse_cell() * layout.box.edges;
    for (int axis = 0; axis < 3; ++axis) {
      if (!layout.filled[axis]) continue;
      frame.col(axis) = frame.col(axis).array().round();
      periods_.emplace_back(axis, frame.col(axis).cast<int>());
    }
    to_periods_ = frame.inverse();
    for (const Vector3i &cell : cells_) occupied_.insert(wrapped(cell));
    to_cells_ = (crystal.inverse_cell() * reduced_vectors(crystal.cell())).array().round();
  }

  // Returns the cell of a missing or an added atom. A corner atom leaves no trace if it is missing
  // from a shape with no symmetry.
  std::optional<Vector3i> flaw() const {
    if (cells_.empty()) return {};
    for (const auto &[axis, period] : periods_) {
      const int steps = std::gcd(std::gcd(period[0], period[1]), period[2]);
      if (auto cell = gap_along(period / std::max(steps, 1), steps)) return cell;
    }
    const Matrix3d to_indices = to_cells_.inverse().transpose();
    for (int n = 0; n < 27; ++n) {
      const Vector3d triple = Vector3i(n / 9 - 1, n / 3 % 3 - 1, n % 3 - 1).cast<double>();
      if (triple.isZero()) continue;
      if (auto cell = gap_along(nearest_integers(to_cells_ * triple), widest_pit)) return cell;
      if (auto cell = adatom_on(nearest_integers(to_indices * triple))) return cell;
    }
    return lone_asymmetry();
  }

 private:
  Vector3i wrapped(Vector3i cell) const {
    constexpr double round_off = 1e-9;
    const Vector3d periods = to_periods_ * cell.cast<double>();
    for (const auto &[axis, period] : periods_) {
      cell -= static_cast<int>(std::floor(periods[axis] + round_off)) * period;
    }
    return cell;
  }
  bool has(const Vector3i &cell) const { return occupied_.count(wrapped(cell)) > 0; }

  // A convex shape has no empty site between two atoms of a row.
  std::optional<Vector3i> gap_along(const Vector3i &step, int most_steps) const {
    for (const Vector3i &cell : cells_) {
      if (has(cell + step)) continue;
      for (int n = 2; n <= most_steps; ++n) {
        if (!has(cell + n * step)) continue;
        const bool is_alone_in_row = wrapped(cell + n * step) == wrapped(cell);
        return is_alone_in_row ? cell : Vector3i(cell + step);
      }
    }
    return {};
  }

  // Looks at the outermost layers of a cluster that have these Miller indices.
  std::optional<Vector3i> adatom_on(const Vector3i &indices) const {
    if (!periods_.empty()) return {};
    const auto is_lower = [&](const Vector3i &a, const Vector3i &b) {
      return indices.dot(a) < indices.dot(b);
    };
    Vector3i top = *std::max_element(cells_.begin(), cells_.end(), is_lower);
    std::array<double, 3> layers{};
    for (const Vector3i &cell : cells_) {
      if (const int depth = indices.dot(top - cell); depth < 3) ++layers[depth];
    }
    if (layers[1] < facet_atoms_per_adatom * layers[0] || layers[1] < flat_facet * layers[2]) {
      return {};
    }
    return top;
  }

  // A cluster that has a centre of inversion but for one atom has lost or gained that atom. Which
  // of the two it was cannot be told, so the answer is the empty site.
  std::optional<Vector3i> lone_asymmetry() const {
    if (!periods_.empty() || cells_.size() < least_atoms_of_shape) return {};
    Vector3d sum = Vector3d::Zero();
    for (const Vector3i &cell : cells_) sum += cell.cast<double>();
    const Vector3i twice_centre = nearest_integers(2.0 * sum / double(cells_.size()));
    std::optional<Vector3i> empty;
    for (const Vector3i &cell : cells_) {
      if (has(twice_centre - cell)) continue;
      if (empty) return {};
      empty = twice_centre - cell;
    }
    return empty;
  }

  std::vector<Vector3i> cells_;
  std::unordered_set<Vector3i, CellHash> occupied_;
  // These are the axes that the atoms fill, each with its edge in cells.
  std::vector<std::pair<int, Vector3i>> periods_;
  Matrix3d to_periods_;
  Matrix3d to_cells_;  // Its columns are the reduced cell vectors, in cells.
};

// Only a sample with no other defect comes here, so the first rank may do all the work.
std::optional<Vector3d> flaw_of_surface(const Census &census, const ReferenceCrystal &crystal,
                                        const SampleLayout &layout, const Communicator &ranks) {
  std::vector<Triple> found;
  for (int basis = 0; basis < crystal.sublattices(); ++basis) {
    std::vector<std::array<int, 3>> all;
    for (const Site &site : census.sites()) {
      if (site.basis == basis) all.push_back({site.cell[0], site.cell[1], site.cell[2]});
    }
    all = ranks.gather_on_first(all);
    if (!found.empty()) continue;
    std::sort(all.begin(), all.end());
    std::vector<Vector3i> cells;
    cells.reserve(all.size());
    for (const auto &[i, j, k] : all) cells.emplace_back(i, j, k);
    if (const auto cell = Shape(std::move(cells), crystal, layout).flaw()) {
      found.push_back(as_triple(crystal.position({*cell, basis})));
    }
  }
  found = ranks.gather_all(found);
  if (found.empty()) return {};
  return as_vector(found.front());
}

}  // namespace

void check_defect_is_inside(const Census &census, const ReferenceCrystal &crystal,
                            const SampleLayout &layout, const Communicator &ranks) {
  if (!census.has_surface() || crystal.dislocation() != nullptr) return;
  const double bond = crystal.bond_length();
  const std::vector<Vector3d> points = census.defect().points(crystal);
  for (std::size_t n = 0; n < points.size(); n += 1 + points.size() / most_points_measured) {
    if (census.depth(points[n]) > top_layer * bond) return;
  }
  const std::optional<Vector3d> place =
      points.empty() ? flaw_of_surface(census, crystal, layout, ranks) : points.front();
  if (!place) return;
  throw Failure(Code::defect_at_surface,
                {{"position", Value::position(without_round_off(layout.unwrapped(*place), bond))}});
}

}  // namespace multipole_bc
