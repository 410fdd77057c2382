#include "lattice/box.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "diagnostics/failure.h"
#include "support/text.h"

namespace multipole_bc {
namespace {

// The thresholds of this file are round choices, with no recorded calibration.

// The density profile along a periodic axis has this many bins.
constexpr int profile_bins = 1024;

// An empty layer is a gap if it is this many mean atomic spacings thick. It must be thicker than
// the space between two atomic planes.
constexpr double gap_spacings = 2.0;
// A face of the box counts as empty if the density there is below this fraction of the mean. The
// fraction must lie between that of a ball that touches the faces, which is near zero, and that of
// a filled box, which is near one.
constexpr double thin_face_share = 0.4;
// A vector is shifted by this fraction of the shortest period before its images are compared, so
// that round-off never decides a tie.
constexpr double image_bias = 1e-7;
// A vector that is shorter than half the shortest period is its own shortest image. This factor on
// the squared lengths leaves a margin for the bias.
constexpr double surely_shortest = 0.9;
// An edge, and a position in box edges, may have this relative round-off.
constexpr double box_round_off = 1e-12;

// Returns the middle of a gap in the density profile, as a fraction of the box edge, or nothing if
// the atoms fill the axis. `window` is the least width of a gap, in bins.
std::optional<double> find_gap(const VectorXd &profile, int window) {
  const auto at = [&](int bin) { return profile[(bin + profile_bins) % profile_bins]; };
  const auto around = [&](int bin) {
    double sum = 0.0;
    for (int n = 0; n < window; ++n) sum += at(bin - window / 2 + n);
    return sum;
  };
  int longest = 0;
  int longest_end = 0;
  for (int bin = 0, run = 0; bin < 2 * profile_bins; ++bin) {
    run = at(bin) == 0.0 ? run + 1 : 0;
    if (run > longest) {
      longest = run;
      longest_end = bin + 1;
    }
  }
  if (longest >= window) {
    const double middle = (longest_end - 0.5 * longest) / profile_bins;
    return middle - std::round(middle);
  }
  // A ball in a tight box leaves no empty layer, but few atoms near the faces.
  if (around(0) < thin_face_share * profile.sum() * window / profile_bins) return 0.0;
  return std::nullopt;
}

}  // namespace

PointStatistics::PointStatistics(const Matrix3Xd &positions, const Communicator &ranks)
    : count(ranks.sum(static_cast<double>(positions.cols()))),
      middle(positions.rowwise().sum() / count) {
  ranks.sum_each(middle);
  squares = ranks.sum((positions.colwise() - middle).squaredNorm());
}

Images::Images(const Matrix3d &edges, const Axes &repeated)
    : periods_(3, std::count(repeated.begin(), repeated.end(), true)) {
  for (int axis = 0, n = 0; axis < 3; ++axis) {
    if (repeated[axis]) periods_.col(n++) = edges.col(axis);
  }
  if (periods_.cols() == 0) return;
  periods_ = reduced_vectors(periods_);
  to_multiples_ = least_squares(periods_, Matrix3d::Identity());
  if (MatrixXd(periods_.transpose() * periods_).isDiagonal()) return;
  neighbours_.emplace_back(Vector3d::Zero());
  for (Index axis = 0; axis < periods_.cols(); ++axis) {
    for (const Vector3d &step : std::vector<Vector3d>(neighbours_)) {
      neighbours_.emplace_back(step + periods_.col(axis));
      neighbours_.emplace_back(step - periods_.col(axis));
    }
  }
}

Vector3d Images::shortest(Vector3d v) const {
  if (periods_.cols() == 0) return v;
  // The direction of the bias lies along no usual lattice row.
  const Vector3d bias = image_bias * shortest_period() * Vector3d(1.0, 0.618, 0.267);
  const Vector3d biased = v + bias;
  for (Index axis = 0; axis < periods_.cols(); ++axis) {
    v -= std::floor(to_multiples_.row(axis).dot(biased) + 0.5) * periods_.col(axis);
  }
  Vector3d best = v;
  if (neighbours_.empty() ||
      4.0 * v.squaredNorm() < surely_shortest * std::pow(shortest_period(), 2))
    return v;
  for (const Vector3d &step : neighbours_) {
    if ((v + step + bias).squaredNorm() < (best + bias).squaredNorm()) best = v + step;
  }
  return best;
}

std::vector<Vector3d> Images::periods_within(double length) const {
  std::vector<Vector3d> sums{Vector3d::Zero()};
  for (Index axis = 0; axis < periods_.cols(); ++axis) {
    const auto most = static_cast<int>(length * to_multiples_.row(axis).norm());
    for (const Vector3d &sum : std::vector<Vector3d>(sums)) {
      for (int n = -most; n <= most; ++n) {
        if (n != 0) sums.emplace_back(sum + n * periods_.col(axis));
      }
    }
  }
  const auto is_longer = [&](const Vector3d &sum) { return sum.norm() > length; };
  sums.erase(std::remove_if(sums.begin(), sums.end(), is_longer), sums.end());
  return sums;
}

double Images::shortest_period() const {
  if (periods_.cols() == 0) return std::numeric_limits<double>::infinity();
  return std::sqrt(periods_.colwise().squaredNorm().minCoeff());
}

Vector3d Box::confined(const Vector3d &x) const {
  if (!has_walls()) return x;
  // This fraction of an edge survives the round-off of a triclinic box's conversions.
  constexpr double margin = 1e-13;
  const Vector3d fraction = edges.inverse() * (x - origin);
  Vector3d inside = fraction;
  for (int axis = 0; axis < 3; ++axis) {
    if (low_wall[axis]) inside[axis] = std::max(inside[axis], margin);
    if (high_wall[axis]) inside[axis] = std::min(inside[axis], 1.0 - margin);
  }
  return x + edges * (inside - fraction);
}

bool Box::repeats_like(const Box &other) const {
  for (int axis = 0; axis < 3; ++axis) {
    if (periodic[axis] != other.periodic[axis]) return false;
    if (periodic[axis] && !edges.col(axis).isApprox(other.edges.col(axis), box_round_off))
      return false;
  }
  return true;
}

Eigen::Affine3d Box::deformation_to(const Box &later) const {
  if (later.repeats_like(*this)) return Eigen::Affine3d::Identity();
  Matrix3d new_edges = edges;
  Vector3d new_origin = origin;
  for (int axis = 0; axis < 3; ++axis) {
    if (!later.periodic[axis]) continue;
    new_edges.col(axis) = later.edges.col(axis);
    new_origin[axis] = later.origin[axis];
  }
  return Eigen::Translation3d(new_origin) * Eigen::Affine3d(new_edges * edges.inverse()) *
         Eigen::Translation3d(-origin);
}

SampleLayout SampleLayout::around(const Atoms &atoms, const Box &box, const Communicator &ranks,
                                  std::optional<int> line) {
  SampleLayout layout{box, {}, Vector3d::Zero(), line};
  const Matrix3d to_fractions = box.edges.inverse();
  const double volume = box.volume() / ranks.sum(static_cast<double>(atoms.count));
  const double spacing = box.is_flat ? std::sqrt(volume) : std::cbrt(volume);
  for (int axis = 0; axis < 3; ++axis) {
    if (!box.periodic[axis]) continue;
    VectorXd profile = VectorXd::Zero(profile_bins);
    for (Index n = 0; n < atoms.count; ++n) {
      const double fraction = to_fractions.row(axis).dot(atoms.position(n) - box.origin);
      profile[static_cast<int>((fraction - std::floor(fraction)) * profile_bins) % profile_bins]++;
    }
    ranks.sum_each(profile);
    const double share = std::min(1.0, gap_spacings * spacing * to_fractions.row(axis).norm());
    const auto gap = find_gap(profile, static_cast<int>(std::ceil(share * profile_bins)));
    layout.filled[axis] = !gap;
    layout.opening[axis] = gap.value_or(0.0);
  }
  if (line && !layout.filled[*line]) {
    throw Failure(box.periodic[*line] ? Code::line_does_not_repeat : Code::line_not_periodic,
                  {{"axis", Value::axis(*line)}});
  }
  return layout;
}

Vector3d SampleLayout::across(const Vector3d &v) const {
  if (!line) return v;
  const Vector3d axis = box.edges.col(*line).normalized();
  return v - axis.dot(v) * axis;
}

Images SampleLayout::defect_images() const {
  Matrix3d edges = box.edges;
  Axes repeated = filled;
  for (auto edge : edges.colwise()) edge = across(edge);
  if (line) repeated[*line] = false;
  return {edges, repeated};
}

Vector3d SampleLayout::shift_to_nearest(const Vector3d &v, const Images &images) const {
  return edges_in(images.shortest(across(v)) - across(v));
}

Vector3d SampleLayout::edges_in(const Vector3d &period) const {
  if (!line) return period;
  Vector3d edges = box.edges.inverse() * period;
  edges[*line] = 0.0;
  return box.edges * edges.array().round().matrix();
}

Vector3d SampleLayout::unwrapped(Vector3d x) const {
  if (box.periodic == Axes{}) return x;
  const Vector3d fraction = box.edges.inverse() * (x - box.origin) - opening;
  for (int axis = 0; axis < 3; ++axis) {
    if (box.periodic[axis]) x -= std::floor(fraction[axis] + box_round_off) * box.edges.col(axis);
  }
  return x;
}

Matrix3Xd SampleLayout::unwrapped(const Atoms &atoms) const {
  Matrix3Xd positions(3, atoms.count);
  for (Index n = 0; n < atoms.count; ++n) positions.col(n) = unwrapped(atoms.position(n));
  return positions;
}

std::vector<int> SampleLayout::species_of(const Atoms &atoms) const {
  std::vector<int> types(atoms.types, atoms.types + atoms.count);
  for (int &type : types) type = species.of(type);
  return types;
}

}  // namespace multipole_bc
