#include "recognise/standard_cell.h"

#include <algorithm>
#include <limits>

#include "host/batch.h"

namespace multipole_bc {
namespace {

// Of two vectors that are equally long to within this share, the one that is nearer to the skew
// direction is taken. The share is above the round-off of a cell that fits its box.
constexpr double equal_lengths = 1e-7;
// A sublattice lies within half a cell of the first, up to this arbitrary share of a cell. No usual
// lattice has a site on that seam.
constexpr double seam_of_cell = 0.0137;

Matrix3d standard_vectors(const Matrix3d &cell) {
  Matrix3d reduced = reduced_vectors(cell);
  std::vector<Vector3d> steps;
  steps.reserve(27);
  for (int n = 0; n < 27; ++n)
    steps.emplace_back(Vector3i(n / 9 - 1, n / 3 % 3 - 1, n % 3 - 1).cast<double>());
  const auto length_of = [&](const Vector3d &step) {
    const Vector3d vector = reduced * step;
    return vector.norm() - equal_lengths * skew_direction().dot(vector);
  };
  std::stable_sort(steps.begin(), steps.end(), [&](const Vector3d &a, const Vector3d &b) {
    return length_of(a) < length_of(b);
  });
  // The shortest step is zero. Any two of the next that are not parallel begin a cell.
  for (const Vector3d &second : steps) {
    for (const Vector3d &third : steps) {
      const Matrix3d chosen = (Matrix3d() << steps[1], second, third).finished();
      if (std::lround(std::abs(chosen.determinant())) == 1) return reduced * chosen;
    }
  }
  return reduced;
}

struct Sublattice {
  int type;
  Vector3d offset;

  // The height along the skew direction tells the sublattices of one type apart.
  std::pair<int, double> key() const { return {type, skew_direction().dot(offset)}; }
};

// Returns the sublattices as they are seen from one of them, which comes first.
std::vector<Sublattice> seen_from(int first, const Crystal &crystal, const Matrix3d &cell) {
  std::vector<Sublattice> all;
  all.reserve(crystal.sublattices());
  for (int b = 0; b < crystal.sublattices(); ++b) {
    const Vector3d offset = crystal.basis()[b] - crystal.basis()[first];
    const Vector3d cells = ((cell.inverse() * offset).array() - seam_of_cell).round();
    all.push_back({crystal.types()[b], offset - cell * cells});
  }
  std::swap(all.front(), all[first]);
  std::sort(all.begin() + 1, all.end(),
            [](const Sublattice &a, const Sublattice &b) { return a.key() < b.key(); });
  return all;
}

// This is an arbitrary function, which differs for any two views of a usual lattice.
double score_of(const std::vector<Sublattice> &view) {
  double score = 0.0;
  for (std::size_t n = 0; n < view.size(); ++n)
    score += std::sqrt(double(n) + 1.0) * view[n].key().second;
  return score;
}

}  // namespace

Crystal in_standard_cell(const Crystal &crystal) {
  const Matrix3d cell = standard_vectors(crystal.cell());
  const int lowest_type = *std::min_element(crystal.types().begin(), crystal.types().end());
  int first = 0;
  double least = std::numeric_limits<double>::infinity();
  for (int b = 0; b < crystal.sublattices(); ++b) {
    if (crystal.types()[b] != lowest_type) continue;
    const double score = score_of(seen_from(b, crystal, cell));
    if (score < least) first = b;
    least = std::min(least, score);
  }
  std::vector<Vector3d> basis;
  std::vector<int> types;
  for (const auto &[type, offset] : seen_from(first, crystal, cell)) {
    basis.emplace_back(crystal.basis()[first] + offset);
    types.push_back(type);
  }
  return {cell, basis, types};
}

}  // namespace multipole_bc
