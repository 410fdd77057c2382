#include "host/smeared_steps.h"

#include <cmath>
#include <optional>

namespace multipole_bc {
namespace {

// The numbers in this block were chosen by trial.
// The branches are fitted to a scan that reaches this strain to either side, in this many cells.
constexpr double fitted_strain = 0.0125;
constexpr Index cells_to_a_side = 32;
// The outer branch and the jump are polynomials with this many terms.
constexpr Index branch_terms = 6, jump_terms = 4;
// The fit may miss the scan by this share of the step.
constexpr double allowed_misfit = 1e-3;
// A step is this many times what the jump in curvature does over its width. Two knots reach half.
constexpr double abruptness = 3.0;
// A step's profile has this many points. It ends where it is within this share of a branch.
constexpr Index profile_points = 129;
constexpr double profile_end = 1e-4;
// A profile of fewer cells than this belongs to a sharp step.
constexpr Index least_profile_cells = 3;
// In the other pose, a pair's own step keeps at least the first share of its size. If it does not
// depend on the pair's surroundings, it changes by less than the second share.
constexpr double own_share = 0.05, same_share = 2e-3;

// Returns the values and the first two derivatives of the powers of x, a column for each power.
Matrix3Xd powers_of(double x, Index terms) {
  Matrix3Xd powers = Matrix3Xd::Zero(3, terms);
  powers(0, 0) = 1.0;
  for (Index n = 1; n < terms; ++n) {
    powers.col(n) << x * powers(0, n - 1), double(n) * powers(0, n - 1),
        double(n) * powers(1, n - 1);
  }
  return powers;
}

// Two smooth branches, fitted to a scan apart from its middle.
class Branches {
 public:
  // The fit leaves out the points that are fewer than `skipped` cells from the middle.
  Branches(const Span &span, const Scan &scan, Index skipped)
      : span_(span), length_(span.width() * double(skipped) / double(2 * cells_to_a_side)) {
    MatrixXd terms = MatrixXd::Zero(2 * scan.cols(), branch_terms + jump_terms);
    VectorXd values = VectorXd::Zero(2 * scan.cols());
    const Eigen::Vector2d weights(1.0, length_);
    for (Index n = 0; n < scan.cols(); ++n) {
      if (std::abs(n - cells_to_a_side) < skipped) continue;
      const Eigen::Matrix2Xd powers =
          weights.asDiagonal() * powers_at(span.point(n, scan.cols()), branch_terms).topRows<2>();
      terms.block(2 * n, 0, 2, branch_terms) = powers;
      if (n < cells_to_a_side) {
        terms.block(2 * n, branch_terms, 2, jump_terms) = powers.leftCols(jump_terms);
      }
      values.segment<2>(2 * n) << scan(0, n) - scan(0, 0), length_ * scan(1, n);
    }
    factors_ = least_squares(terms, values);
    misfit_ = largest_entry(terms * factors_ - values);
    factors_[0] += scan(0, 0);
  }

  Vector3d outer(double r) const {
    return powers_at(r, branch_terms) * factors_.head(branch_terms);
  }
  Vector3d jump(double r) const { return powers_at(r, jump_terms) * factors_.tail(jump_terms); }
  // Returns the span that the fit has left out.
  Span middle() const { return {span_.types, span_.middle() - length_, span_.middle() + length_}; }
  // Returns the size of an energy and a slope, as an energy.
  double size_of(const Eigen::Vector2d &part) const {
    return std::abs(part[0]) + length_ * std::abs(part[1]);
  }
  double size() const { return size_of(jump(span_.middle()).head<2>()); }

  // Across a few knots of a spline, the branches differ by no more than their curvatures explain.
  bool is_step() const {
    const Span zone = middle();
    const double curvature = std::max(std::abs(jump(zone.low)[2]), std::abs(jump(zone.high)[2]));
    const double least =
        std::max(misfit_ / allowed_misfit, abruptness * curvature * length_ * length_);
    for (Index n = 0; n < profile_points; ++n) {
      if (size_of(jump(zone.point(n, profile_points)).head<2>()) <= least) return false;
    }
    return true;
  }

 private:
  Matrix3Xd powers_at(double r, Index terms) const {
    const double unit = 2.0 / span_.width();
    return Vector3d(1.0, unit, unit * unit).asDiagonal() *
           powers_of(unit * (r - span_.middle()), terms);
  }

  Span span_;
  double length_, misfit_ = 0.0;
  VectorXd factors_;
};

// Tabulates how the energy passes from one branch to the other.
std::optional<Step> step_between(const Branches &branches, const PairScanner &scanner) {
  const Span zone = branches.middle();
  Scan profile = scanner.scan({zone}, profile_points).front();
  Index first = profile_points, last = -1;
  for (Index n = 0; n < profile_points; ++n) {
    const double r = zone.point(n, profile_points), end = profile_end * branches.size();
    profile.col(n) = branches.outer(r).head<2>() - profile.col(n);
    if (branches.size_of(profile.col(n)) > end) last = n;
    if (branches.size_of(profile.col(n) + branches.jump(r).head<2>()) > end) {
      first = std::min(first, n);
    }
  }
  first = std::max<Index>(first - 1, 0);
  last = std::min(last + 1, profile_points - 1);
  if (last - first < least_profile_cells) return std::nullopt;
  Step step{zone.types, zone.point(first, profile_points), zone.point(last, profile_points)};
  step.jump = branches.jump(step.radius());
  step.profile = profile.middleCols(first, last - first + 1);
  return step;
}

std::optional<Step> smeared_step_in(const Span &span, const Scan &scan, const LeastJump &least,
                                    const PairScanner &scanner) {
  for (Index skipped = 2; skipped < cells_to_a_side; skipped *= 2) {
    const Branches branches(span, scan, skipped);
    if (!branches.is_step() || !least.is_exceeded_by(branches.jump(span.middle()))) continue;
    std::optional<Step> step = step_between(branches, scanner);
    if (!step) return step;
    const Branches other(span, scanner.scan({span}, scan.cols(), PairScanner::Pose::Other).front(),
                         skipped);
    if (!other.is_step() || other.size() < own_share * branches.size()) return std::nullopt;
    const Vector3d change = other.jump(step->radius()) - step->jump;
    step->is_movable = branches.size_of(change.head<2>()) < same_share * branches.size();
    return step;
  }
  return std::nullopt;
}

}  // namespace

std::vector<Step> smeared_steps_at(const std::vector<Span> &suspects, const LeastJump &least,
                                   const PairScanner &scanner) {
  std::vector<Span> spans;
  for (const Span &suspect : suspects) {
    const double r = suspect.middle(), reach = fitted_strain * r;
    const bool is_new = std::none_of(spans.begin(), spans.end(), [&](const Span &span) {
      return span.types == suspect.types && std::abs(span.middle() - r) < 0.25 * reach;
    });
    if (is_new) spans.push_back({suspect.types, r - reach, r + reach});
  }
  const std::vector<Scan> scans = scanner.scan(spans, 2 * cells_to_a_side + 1);
  std::vector<Step> steps;
  for (std::size_t n = 0; n < spans.size(); ++n) {
    if (std::optional<Step> step = smeared_step_in(spans[n], scans[n], least, scanner)) {
      steps.push_back(std::move(*step));
    }
  }
  return steps;
}

}  // namespace multipole_bc
