#include "solvers/slide_and_drag.h"

#include <algorithm>

namespace multipole_bc {
namespace {

// In bond lengths. Mirror images of a soft interstitial are three times as far apart.
constexpr double same_state_move = 0.04;
constexpr double first_slide = 0.03;
// Of the longest move: a slide must not step over a shallow minimum.
constexpr double slide_stride = 0.6;
// Beside a flat saddle the force is small, so a slide goes on to this share of its first.
constexpr double slide_force_share = 0.1;
// Of the largest move. An atom that moves less only gives way.
constexpr double leading_share = 0.2;
constexpr int most_slope_steps = 1000;

class Arrival : public LandscapeView {
 public:
  Arrival(Landscape &landscape, const std::vector<const Node *> &known, double force_tolerance)
      : LandscapeView(landscape), known_(known), tolerance_(force_tolerance) {}

  Point evaluate(const VectorXd &position) override {
    Point point = LandscapeView::evaluate(position);
    energy = point.energy;
    force_ = norm(point.force);
    const auto found = std::find_if(known_.begin(), known_.end(), [&](const Node *node) {
      return is_same_state(*this, position, node->position);
    });
    reached = found != known_.end() ? *found : nullptr;
    return point;
  }
  bool begin_step() override {
    if (reached != nullptr || force_ <= tolerance_) return false;
    if (!LandscapeView::begin_step()) throw Interruption();
    return true;
  }

  double energy = 0.0;
  const Node *reached = nullptr;

 private:
  const std::vector<const Node *> &known_;
  double tolerance_, force_ = 0.0;
};

}  // namespace

bool is_same_state(Landscape &landscape, const VectorXd &one, const VectorXd &other) {
  return landscape.largest_move(one - other) < same_state_move * landscape.scales().bond_length;
}

Node descend_from(Landscape &landscape, VectorXd position, double force_tolerance,
                  const std::vector<const Node *> &known) {
  Arrival arrival(landscape, known, force_tolerance);
  SearchState search_state{std::move(position), {}};
  minimize_quasi_newton(arrival, search_state, {0.0, 0.0, most_slope_steps, 2 * most_slope_steps},
                        slide_stride * landscape.scales().longest_move());
  if (arrival.reached != nullptr) return *arrival.reached;
  return {std::move(search_state.position), arrival.energy};
}

Node slide_from(Landscape &landscape, const VectorXd &saddle, const VectorXd &force,
                double force_tolerance, const std::vector<const Node *> &known) {
  const VectorXd step = landscape.step_along(force, first_slide * landscape.scales().bond_length);
  const double along =
      landscape.work(landscape.evaluate(saddle + step).force, step) / landscape.length(step);
  return descend_from(
      landscape, saddle + step,
      std::clamp(slide_force_share * std::abs(along), 0.01 * force_tolerance, force_tolerance),
      known);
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

// The preconditioned step of the force that is left lies in the plane.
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
  share_ = share;
  search_state_.position = std::move(guess);
  minimize_quasi_newton(*this, search_state_,
                        {0.0, force_tolerance_, most_slope_steps, 2 * most_slope_steps},
                        scales().longest_move());
  steepest_ = std::max(steepest_, std::abs(along_));
  return {{search_state_.position, energy_}, -along_ * length_};
}

}  // namespace multipole_bc
