#include "solvers/slide_and_drag.h"

#include <algorithm>
#include <functional>
#include <optional>
#include <utility>

namespace multipole_bc {
namespace {

// The thresholds of this file were chosen by trial, unless their comments give another source.

// Two states are the same if no atom differs by this many bond lengths. The mirror images of a soft
// interstitial are three times as far apart.
constexpr double same_state_move = 0.04;
// A slide starts this many bond lengths from its saddle.
constexpr double first_slide = 0.03;
// The steps of a slide are at most this fraction of the longest allowed move, so that they do not
// pass over a shallow minimum.
constexpr double slide_move_share = 0.6;
// Beside a flat saddle the force may be within the tolerance from the start. A slide therefore goes
// on to this fraction of its first force, but not below `least_slide_tolerance` times the
// tolerance.
constexpr double slide_force_share = 0.1;
constexpr double least_slide_tolerance = 0.01;
// An atom that moves less than this fraction of the largest move only gives way, and has no part in
// the planes' normal. It has its full part from twice that fraction on.
constexpr double leading_share = 0.2;
// This limit only ends a relaxation that fails to converge.
constexpr int most_slide_steps = 1000;
// A hold adds nothing if less than this fraction of it lies outside the earlier holds.
constexpr double redundant_hold = 1e-6;

// Gives the force tolerance of a descent, from the force at its first point.
using ToleranceRule = std::function<double(const VectorXd &first_force)>;

// Stops a descent when it comes close to a known minimum, or when its force is within the
// tolerance.
class StopAtMinimum : public LandscapeView {
 public:
  StopAtMinimum(Landscape &landscape, const std::vector<const Node *> &known, ToleranceRule rule)
      : LandscapeView(landscape), known_(known), rule_(std::move(rule)) {}

  Point evaluate(const VectorXd &position) override {
    Point point = LandscapeView::evaluate(position);
    energy = point.energy;
    force_ = norm(point.force);
    if (!tolerance_) tolerance_ = rule_(point.force);
    const auto found = std::find_if(known_.begin(), known_.end(), [&](const Node *node) {
      return is_same_state(*this, position, node->position);
    });
    reached = found != known_.end() ? *found : nullptr;
    return point;
  }
  bool begin_step() override {
    if (reached != nullptr || force_ <= tolerance_.value()) return false;
    if (!LandscapeView::begin_step()) throw Interruption();
    return true;
  }

  double energy = 0.0;
  const Node *reached = nullptr;

 private:
  const std::vector<const Node *> &known_;
  ToleranceRule rule_;
  std::optional<double> tolerance_;
  double force_ = 0.0;
};

Node descend_by_rule(Landscape &landscape, VectorXd position, ToleranceRule rule,
                     const std::vector<const Node *> &known) {
  StopAtMinimum descent(landscape, known, std::move(rule));
  SearchState search_state{std::move(position), {}};
  minimize_quasi_newton(descent, search_state, {0.0, 0.0, most_slide_steps, 2 * most_slide_steps},
                        slide_move_share * landscape.scales().longest_move());
  if (descent.reached != nullptr) return *descent.reached;
  return {std::move(search_state.position), descent.energy};
}

// Takes the forces of some holds off a landscape, such that no step moves along them.
class HeldLandscape : public LandscapeView {
 public:
  // The holds are made orthonormal under G. The symmetry may make some of them redundant.
  HeldLandscape(Landscape &landscape, const std::vector<VectorXd> &holds, double share)
      : LandscapeView(landscape), share_(share) {
    for (const VectorXd &hold : holds) {
      const VectorXd force = without_holds(landscape.symmetric_part(hold));
      if (landscape.norm(force) < redundant_hold * landscape.norm(hold)) continue;
      const VectorXd step = landscape.precondition(force);
      const double size = std::sqrt(landscape.work(force, step));
      forces_.emplace_back(force / size);
      steps_.emplace_back(step / size);
    }
  }

  Point evaluate(const VectorXd &position) override {
    Point point = LandscapeView::evaluate(position);
    const VectorXd left = without_holds(point.force);
    has_given_way_ = norm(left) < share_ * norm(point.force - left);
    point.force = left;
    return point;
  }
  bool begin_step() override {
    if (has_given_way_) return false;
    if (!LandscapeView::begin_step()) throw Interruption();
    return true;
  }

 private:
  VectorXd without_holds(VectorXd force) const {
    for (std::size_t n = 0; n < forces_.size(); ++n) force -= work(force, steps_[n]) * forces_[n];
    return force;
  }

  double share_;
  std::vector<VectorXd> forces_, steps_;
  bool has_given_way_ = false;
};

}  // namespace

bool is_same_state(Landscape &landscape, const VectorXd &one, const VectorXd &other) {
  return landscape.largest_move(one - other) < same_state_move * landscape.scales().bond_length;
}

Node descend_from(Landscape &landscape, VectorXd position, double force_tolerance,
                  const std::vector<const Node *> &known) {
  return descend_by_rule(
      landscape, std::move(position), [=](const VectorXd &) { return force_tolerance; }, known);
}

Node slide_from(Landscape &landscape, const VectorXd &saddle, const VectorXd &force,
                double force_tolerance, const std::vector<const Node *> &known) {
  const VectorXd step = landscape.step_along(force, first_slide * landscape.scales().bond_length);
  const auto tolerance = [&](const VectorXd &first_force) {
    const double along = landscape.work(first_force, step) / landscape.length(step);
    return std::clamp(slide_force_share * std::abs(along), least_slide_tolerance * force_tolerance,
                      force_tolerance);
  };
  return descend_by_rule(landscape, saddle + step, tolerance, known);
}

VectorXd relaxed_around(Landscape &landscape, VectorXd position, const std::vector<VectorXd> &holds,
                        double share, double force_tolerance) {
  HeldLandscape held(landscape, holds, share);
  SearchState search_state{std::move(position), {}};
  minimize_quasi_newton(held, search_state,
                        {0.0, force_tolerance, most_slide_steps, 2 * most_slide_steps},
                        landscape.scales().longest_move());
  return std::move(search_state.position);
}

DragPlanes::DragPlanes(Landscape &landscape, const VectorXd &from, const VectorXd &to,
                       double force_tolerance)
    : LandscapeView(landscape),
      force_tolerance_(force_tolerance),
      normal_(landscape.as_force(to - from)) {
  const double least = leading_share * landscape.largest_move(to - from);
  for (Index n = 0; n < normal_.size(); n += 3) {
    auto move = normal_.segment<3>(n);
    move *= std::clamp(move.norm() / least - 1.0, 0.0, 1.0);
  }
  normal_ /= landscape.norm(normal_);
  normal_step_ = landscape.precondition(normal_);
  normal_step_ /= landscape.work(normal_, normal_step_);
  offset_ = landscape.work(normal_, from);
  length_ = landscape.work(normal_, to) - offset_;
}

double DragPlanes::fraction_at(const VectorXd &position) const {
  return (work(normal_, position) - offset_) / length_;
}

// Takes a multiple of the normal off the force, such that G times the remaining force lies in the
// plane.
Landscape::Point DragPlanes::evaluate(const VectorXd &position) {
  Point point = LandscapeView::evaluate(position);
  along_ = work(point.force, normal_step_);
  point.force -= along_ * normal_;
  across_ = norm(point.force);
  energy_ = point.energy;
  return point;
}

bool DragPlanes::begin_step() {
  if (across_ < share_ * std::max(steepest_, std::abs(along_))) return false;
  if (!LandscapeView::begin_step()) throw Interruption();
  return true;
}

DragPlanes::PlaneMinimum DragPlanes::relax_in_plane(VectorXd guess, double share) {
  return relax(std::move(guess), share, most_slide_steps, scales().longest_move());
}

DragPlanes::PlaneMinimum DragPlanes::relax_a_little(VectorXd guess, int steps, double move) {
  return relax(std::move(guess), usual_share, steps, move);
}

DragPlanes::PlaneMinimum DragPlanes::relax(VectorXd guess, double share, int steps, double move) {
  share_ = share;
  search_state_.position = std::move(guess);
  minimize_quasi_newton(*this, search_state_, {0.0, force_tolerance_, steps, 2 * most_slide_steps},
                        move);
  steepest_ = std::max(steepest_, std::abs(along_));
  return {{search_state_.position, energy_}, -along_ * length_};
}

}  // namespace multipole_bc
