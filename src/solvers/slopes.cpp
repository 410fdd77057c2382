#include "solvers/slopes.h"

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
  Arrival(const Terrain &terrain, const std::vector<const Node *> &known, double force_tolerance)
      : LandscapeView(terrain.landscape),
        terrain_(terrain),
        known_(known),
        tolerance_(force_tolerance) {}

  Point evaluate(const VectorXd &position) override {
    Point point = LandscapeView::evaluate(position);
    energy = point.energy;
    force_ = terrain_.norm(point.force);
    const auto found = std::find_if(known_.begin(), known_.end(), [&](const Node *node) {
      return is_same_state(terrain_, position, node->position);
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
  const Terrain &terrain_;
  const std::vector<const Node *> &known_;
  double tolerance_, force_ = 0.0;
};

}  // namespace

bool is_same_state(const Terrain &terrain, const VectorXd &one, const VectorXd &other) {
  return terrain.largest_move(one - other) < same_state_move * terrain.strides.bond_length;
}

Node descend_from(const Terrain &terrain, VectorXd position, double force_tolerance,
                  const std::vector<const Node *> &known) {
  Arrival arrival(terrain, known, force_tolerance);
  Course course{std::move(position), {}};
  minimize_quasi_newton(arrival, course, {0.0, 0.0, most_slope_steps, 2 * most_slope_steps},
                        slide_stride * terrain.strides.longest_move(), terrain.ranks);
  if (arrival.reached != nullptr) return *arrival.reached;
  return {std::move(course.position), arrival.energy};
}

Node slide_from(const Terrain &terrain, const VectorXd &saddle, const VectorXd &force,
                double force_tolerance, const std::vector<const Node *> &known) {
  const VectorXd step = terrain.step_along(force, first_slide * terrain.strides.bond_length);
  const double along =
      terrain.work(terrain.landscape.evaluate(saddle + step).force, step) / terrain.length(step);
  return descend_from(
      terrain, saddle + step,
      std::clamp(slide_force_share * std::abs(along), 0.01 * force_tolerance, force_tolerance),
      known);
}

Crossing::Crossing(const Terrain &terrain, const VectorXd &from, const VectorXd &to,
                   double force_tolerance)
    : LandscapeView(terrain.landscape),
      terrain_(terrain),
      force_tolerance_(force_tolerance),
      normal_(terrain.landscape.as_force(to - from)) {
  const double least = leading_share * terrain.largest_move(to - from);
  for (Index n = 0; n < normal_.size(); n += 3) {
    auto move = normal_.segment<3>(n);
    move *= std::clamp(move.norm() / least - 1.0, 0.0, 1.0);
  }
  normal_ /= terrain.norm(normal_);
  normal_step_ = terrain.landscape.precondition(normal_);
  normal_step_ /= terrain.work(normal_, normal_step_);
  offset_ = terrain.work(normal_, from);
  length_ = terrain.work(normal_, to) - offset_;
}

double Crossing::fraction_at(const VectorXd &position) const {
  return (terrain_.work(normal_, position) - offset_) / length_;
}

// The preconditioned step of the force that is left lies in the plane.
Landscape::Point Crossing::evaluate(const VectorXd &position) {
  Point point = LandscapeView::evaluate(position);
  along_ = terrain_.work(point.force, normal_step_);
  point.force -= along_ * normal_;
  across_ = terrain_.norm(point.force);
  energy_ = point.energy;
  return point;
}

bool Crossing::begin_step() {
  if (across_ < share_ * std::max(steepest_, std::abs(along_))) return false;
  if (!LandscapeView::begin_step()) throw Interruption();
  return true;
}

Crossing::Valley Crossing::settle(VectorXd guess, double share) {
  share_ = share;
  course_.position = std::move(guess);
  minimize_quasi_newton(*this, course_,
                        {0.0, force_tolerance_, most_slope_steps, 2 * most_slope_steps},
                        terrain_.strides.longest_move(), terrain_.ranks);
  steepest_ = std::max(steepest_, std::abs(along_));
  return {{course_.position, energy_}, -along_ * length_};
}

}  // namespace multipole_bc
