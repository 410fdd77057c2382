#include "recognise/motif.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace multipole_bc {
namespace {

// The thresholds of this file were chosen by trial.

// A patch needs at least this many atoms.
constexpr int least_atoms_in_patch = 32;
// The bond length is this quantile of the nearest-neighbour distances of the innermost atoms.
constexpr double bond_quantile = 0.3;
constexpr Index atoms_for_bond_length = 48;
// An atom matches a position within this many bond lengths.
constexpr double match_radius = 0.25;
// These are fractions of the patch's radius. Atoms within the first are put into bins, atoms within
// the second are compared, and atoms within the third suggest translations.
constexpr double binned_share = 0.9, inner_share = 0.8, candidate_share = 0.7;
// A translation is tried on up to this many atoms, and needs at least `least_partners` matches.
constexpr int most_tried_atoms = 600;
constexpr std::size_t least_partners = 8;
// It is given up early if the first `early_atoms` have fewer than `least_early_partners` matches.
constexpr int early_atoms = 40;
constexpr std::size_t least_early_partners = 16;
// The scatter of a translation is this quantile of its matches' distances from their mean.
constexpr double scatter_quantile = 0.75;
// A candidate must match more than this fraction of the atoms, and no less than the best
// candidate's fraction minus `match_slack`.
constexpr double least_matched_share = 0.8;
constexpr double match_slack = 0.07;
// Its scatter may be this multiple of the smallest scatter, or `harmless_scatter` bond lengths.
constexpr double scatter_slack = 2.5;
constexpr double harmless_scatter = 0.015;
// A sublattice must have an atom in at least this fraction of the cells.
constexpr double least_occupancy = 0.5;

double quantile(std::vector<double> values, double fraction) {
  const auto nth = values.begin() + static_cast<Index>(fraction * double(values.size() - 1));
  std::nth_element(values.begin(), nth, values.end());
  return *nth;
}

// A patch whose atoms are sorted into bins, and listed from its middle outwards.
class IndexedPatch {
 public:
  explicit IndexedPatch(const Cluster &atoms) : atoms_(atoms), outwards_(atoms.size()) {
    const auto count = static_cast<double>(atoms.size());
    for (const Vector3d &x : atoms.positions) middle_ += x / count;
    double spread = 0.0;
    for (const Vector3d &x : atoms.positions) spread += (x - middle_).squaredNorm() / count;
    // In a uniform ball, the mean square distance from the middle is 3/5 of the squared radius.
    radius_ = std::sqrt(5.0 / 3.0 * spread);
    std::iota(outwards_.begin(), outwards_.end(), 0);
    std::stable_sort(outwards_.begin(), outwards_.end(), [&](int a, int b) {
      return (position(a) - middle_).squaredNorm() < (position(b) - middle_).squaredNorm();
    });
    std::vector<double> bonds;
    for (Index n = 0; n < std::min<Index>(atoms.size(), atoms_for_bond_length); ++n) {
      double least = std::numeric_limits<double>::infinity();
      for (const int other : outwards_) {
        if (other == outwards_[n]) continue;
        least = std::min(least, (position(other) - position(outwards_[n])).squaredNorm());
      }
      bonds.push_back(std::sqrt(least));
    }
    bond_length_ = quantile(bonds, bond_quantile);
    bin_width_ = std::max(bond_length_, radius_ / (0.5 * side - 1.0));
    if (!(bond_length_ > 0.0)) return;
    bins_.resize(Index{side} * side * side);
    for (const int n : outwards_) {
      if (is_inner(position(n), binned_share)) bins_[flat(bin_of(position(n)))].push_back(n);
    }
  }

  const std::vector<int> &outwards() const { return outwards_; }
  const Vector3d &position(int n) const { return atoms_.positions[n]; }
  int type(int n) const { return atoms_.types[n]; }
  double bond_length() const { return bond_length_; }
  double tolerance() const { return match_radius * bond_length_; }
  double inner_volume() const { return 4.0 / 3.0 * pi * std::pow(inner_share * radius_, 3); }
  bool is_inner(const Vector3d &x, double share = inner_share) const {
    return (x - middle_).squaredNorm() < share * share * radius_ * radius_;
  }

  // Returns the atom of the wanted type within tolerance() of an inner point, or -1 if there is
  // none.
  int atom_at(const Vector3d &x, int wanted) const {
    const Vector3i low = bin_of(x - Vector3d::Constant(tolerance()));
    const Vector3i high = bin_of(x + Vector3d::Constant(tolerance()));
    for (int i = low[0]; i <= high[0]; ++i) {
      for (int j = low[1]; j <= high[1]; ++j) {
        for (int k = low[2]; k <= high[2]; ++k) {
          for (const int n : bins_[flat({i, j, k})]) {
            if (type(n) == wanted && (position(n) - x).norm() < tolerance()) return n;
          }
        }
      }
    }
    return -1;
  }

 private:
  // The grid has this many bins along each axis.
  static constexpr int side = 24;
  static int flat(const Vector3i &bin) { return (bin[0] * side + bin[1]) * side + bin[2]; }
  Vector3i bin_of(const Vector3d &x) const {
    return nearest_integers((x - middle_) / bin_width_) + Vector3i::Constant(side / 2);
  }

  const Cluster &atoms_;
  std::vector<int> outwards_;
  Vector3d middle_ = Vector3d::Zero();
  double radius_ = 0.0, bond_length_ = 0.0, bin_width_ = 0.0;
  std::vector<std::vector<int>> bins_;
};

struct Translation {
  Vector3d vector;
  double matched = 0.0;  // It maps this fraction of the atoms onto an atom of their type.
  double scatter = 0.0;
};

Translation try_translation(const IndexedPatch &patch, const Vector3d &guess) {
  std::vector<Vector3d> steps;
  int tried = 0;
  for (const int n : patch.outwards()) {
    if (!patch.is_inner(patch.position(n)) || tried == most_tried_atoms) break;
    if (!patch.is_inner(patch.position(n) + guess)) continue;
    const int partner = patch.atom_at(patch.position(n) + guess, patch.type(n));
    if (partner >= 0) steps.emplace_back(patch.position(partner) - patch.position(n));
    if (++tried == early_atoms && steps.size() < least_early_partners) return {guess};
  }
  if (steps.size() < least_partners) return {guess};
  const auto count = static_cast<double>(steps.size());
  Vector3d mean = Vector3d::Zero();
  for (const Vector3d &step : steps) mean += step / count;
  std::vector<double> misses;
  misses.reserve(steps.size());
  for (const Vector3d &step : steps) misses.push_back((step - mean).norm());
  return {mean, count / tried, quantile(misses, scatter_quantile)};
}

// Returns the three shortest independent translations, which in three dimensions span the lattice.
std::optional<Matrix3d> find_cell(const IndexedPatch &patch, const Images &images) {
  const int anchor = patch.outwards().front();
  std::vector<Translation> found;
  for (const int n : patch.outwards()) {
    if (!patch.is_inner(patch.position(n), candidate_share)) break;
    if (n == anchor || patch.type(n) != patch.type(anchor)) continue;
    const Translation translation =
        try_translation(patch, patch.position(n) - patch.position(anchor));
    if (translation.matched > least_matched_share) found.push_back(translation);
  }
  if (found.size() < 3) return std::nullopt;
  // A true translation fits about as well as the best candidate, and a translation that a
  // superstructure breaks does not. The box's own periods set no standard, since they map even the
  // defect onto itself.
  const auto is_period = [&](const Translation &translation) {
    return images.shortest(translation.vector).norm() < patch.tolerance();
  };
  const bool has_only_periods = std::all_of(found.begin(), found.end(), is_period);
  std::vector<double> matches, scatters;
  for (const Translation &translation : found) {
    if (is_period(translation) && !has_only_periods) continue;
    matches.push_back(translation.matched);
    scatters.push_back(translation.scatter);
  }
  const double least_match = quantile(matches, 1.0) - match_slack;
  const double most_scatter =
      std::max(scatter_slack * quantile(scatters, 0.0), harmless_scatter * patch.bond_length());
  std::stable_sort(found.begin(), found.end(), [](const Translation &a, const Translation &b) {
    return a.vector.squaredNorm() < b.vector.squaredNorm();
  });
  Matrix3d cell;
  std::vector<Vector3d> spanned;
  for (const Translation &translation : found) {
    if (translation.matched < least_match || translation.scatter > most_scatter) continue;
    Vector3d across = translation.vector;
    for (const Vector3d &axis : spanned) across -= across.dot(axis) * axis;
    if (across.norm() < 2.0 * patch.tolerance()) continue;
    cell.col(static_cast<Index>(spanned.size())) = translation.vector;
    spanned.push_back(across.normalized());
    if (spanned.size() == 3) return Matrix3d(reduced_vectors(cell));
  }
  return std::nullopt;
}

}  // namespace

std::optional<Crystal> find_motif(const Cluster &atoms, const Images &images) {
  if (atoms.size() < least_atoms_in_patch) return std::nullopt;
  const IndexedPatch patch(atoms);
  if (!(patch.bond_length() > 0.0)) return std::nullopt;
  const std::optional<Matrix3d> cell = find_cell(patch, images);
  if (!cell) return std::nullopt;

  struct Sublattice {  // Its atoms coincide up to lattice translations.
    Vector3d mean;
    int type;
    double count;
  };
  std::vector<Sublattice> sublattices;
  const Matrix3d inverse = cell->inverse();
  const auto folded = [&](const Vector3d &v) -> Vector3d {
    return v - *cell * nearest_integers(inverse * v).cast<double>();
  };
  const Vector3d &anchor = patch.position(patch.outwards().front());
  for (const int n : patch.outwards()) {
    const Vector3d &x = patch.position(n);
    if (!patch.is_inner(x)) break;
    const auto sublattice =
        std::find_if(sublattices.begin(), sublattices.end(), [&](const Sublattice &p) {
          return p.type == patch.type(n) && folded(x - p.mean).norm() < patch.tolerance();
        });
    if (sublattice == sublattices.end()) {
      sublattices.push_back({anchor + folded(x - anchor), patch.type(n), 1.0});
    } else {
      sublattice->count += 1.0;
      sublattice->mean += folded(x - sublattice->mean) / sublattice->count;
    }
  }
  std::stable_sort(sublattices.begin(), sublattices.end(),
                   [](const Sublattice &a, const Sublattice &b) { return a.type < b.type; });
  const double cells = patch.inner_volume() / std::abs(cell->determinant());
  std::vector<Vector3d> basis;
  std::vector<int> types;
  for (const Sublattice &sublattice : sublattices) {
    if (sublattice.count < least_occupancy * cells) continue;
    basis.push_back(sublattice.mean);
    types.push_back(sublattice.type);
  }
  if (basis.empty() || basis.size() > max_sublattices) return std::nullopt;
  Crystal crystal(*cell, basis, types);
  if (crystal.bond_length() < patch.tolerance()) return std::nullopt;
  return crystal;
}

}  // namespace multipole_bc
