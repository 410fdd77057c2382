#include "solvers/network.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "diagnostics/failure.h"
#include "solvers/climb.h"
#include "solvers/modes.h"

namespace multipole_bc {
namespace {

// The thresholds of this file were chosen by trial.

// A climb is pushed off a ridge up to this many times, each time farther.
constexpr int most_pushes = 4;
// The forces of a rough potential stall above the tolerance. A climb that ends within this multiple
// of the tolerance still counts.
constexpr double stalled_looseness = 100.0;
// The first step of a climb is at most this fraction of the way between the two minima, and at most
// `first_move_of_longest` times the longest allowed move.
constexpr double first_move_of_way = 0.1;
constexpr double first_move_of_longest = 0.5;
// A minimum is just behind a saddle if it lies within this many of the longest allowed moves.
constexpr double moves_just_behind = 2.0;
// Two saddles are the same if no atom differs by this many bond lengths. The value is small, since
// the two humps of a flat top may be close.
constexpr double same_saddle_move = 0.008;

}  // namespace

void Network::set_ends(const Node &start, const Node &end) { minima_ = {start, end}; }

std::size_t Network::number_of(const Node &minimum) {
  for (std::size_t n = 0; n < minima_.size(); ++n) {
    if (minima_[n].energy == minimum.energy &&
        is_same_state(landscape_, minima_[n].position, minimum.position))
      return n;
  }
  minima_.push_back(minimum);
  return minima_.size() - 1;
}

bool Network::is_on_plateau(const Node &node) const {
  return std::any_of(plateaus_.begin(), plateaus_.end(), [&](double energy) {
    return std::abs(node.energy - energy) < plan_.least_hump;
  });
}

void Network::add_minimum_below(const VectorXd &position) {
  std::vector<const Node *> known;
  known.reserve(minima_.size());
  for (const Node &minimum : minima_) known.push_back(&minimum);
  const Node minimum = descend_from(landscape_, position, plan_.force_tolerance, known);
  if (!is_on_plateau(minimum)) number_of(minimum);
}

// Returns a force along all unstable modes except the mode that is most like `across`. The force
// is empty if there is no other unstable mode, or if the plan counts no modes.
VectorXd Network::force_off_ridge(const VectorXd &position, const VectorXd &across) const {
  if (!plan_.trial_force) return {};
  ModeSearch search;
  search.trial_force = [&](int number) { return plan_.trial_force(position, number); };
  std::vector<Mode> modes = find_modes(landscape_, position, search).unstable_modes();
  if (modes.size() < 2) return {};
  const VectorXd step = landscape_.precondition(across);
  modes.erase(std::max_element(modes.begin(), modes.end(), [&](const Mode &a, const Mode &b) {
    return std::abs(landscape_.work(a.force, step)) < std::abs(landscape_.work(b.force, step));
  }));
  return force_along_modes(landscape_, modes, search.trial_force(0));
}

std::optional<Node> Network::saddle_near(VectorXd position, const VectorXd &across,
                                         double way) const {
  const double first_move =
      std::min(first_move_of_longest * landscape_.scales().longest_move(), first_move_of_way * way);
  std::optional<Node> saddle;
  for (int pushes = 0; pushes < most_pushes; ++pushes) {
    const ClimbResult ascent =
        climb_to_saddle(landscape_, position, across,
                        {0.0, plan_.force_tolerance, plan_.steps, plan_.evaluations}, first_move);
    const double force = landscape_.norm(ascent.point.force);
    if (ascent.outcome.stop == Stop::Interrupted) throw Interruption();
    if (!ascent.outcome.has_converged()) {
      throw Failure(Code::path_out_of_steps, {{"force", Value::force(force)}});
    }
    if (force > stalled_looseness * plan_.force_tolerance) break;
    // A climb also comes to rest on a ridge, or in a dip on the top, and then needs a push.
    VectorXd push = ascent.mode.force;
    if (ascent.mode.curvature < 0.0) {
      saddle = {position, ascent.point.energy, ascent.mode.force, Node::Kind::Saddle};
      push = force_off_ridge(position, across);
      if (landscape_.ranks().max(double(push.size())) == 0.0) break;
    }
    position += landscape_.step_along(push, (1.0 + pushes) * first_move);
  }
  return saddle;
}

bool Network::is_same_saddle(const Node &one, const Node &other) const {
  return landscape_.largest_move(one.position - other.position) <
         same_saddle_move * landscape_.scales().bond_length;
}

// Slides down the `side` of a saddle, which is 1 or -1. A known minimum just behind the saddle
// must not end the slide, which starts close to it.
Node Network::minimum_beside(const Node &saddle, double side) {
  std::vector<const Node *> known;
  for (const Node &minimum : minima_) {
    const double lead = landscape_.work(saddle.uphill, minimum.position - saddle.position);
    const bool is_just_behind =
        side * lead < 0.0 && landscape_.largest_move(minimum.position - saddle.position) <
                                 moves_just_behind * landscape_.scales().longest_move();
    if (!is_just_behind) known.push_back(&minimum);
  }
  return slide_from(landscape_, saddle.position, side * saddle.uphill, plan_.force_tolerance,
                    known);
}

std::optional<Link> Network::link_over(const Node &saddle) {
  for (const Link &link : links_) {
    if (link.saddle && is_same_saddle(*link.saddle, saddle))
      return link.before != link.after ? std::optional(link) : std::nullopt;
  }
  if (is_on_plateau(saddle)) return std::nullopt;
  const Node before = minimum_beside(saddle, -1.0), after = minimum_beside(saddle, 1.0);
  if (std::abs(saddle.energy - std::max(before.energy, after.energy)) < plan_.least_hump)
    plateaus_.push_back(saddle.energy);
  if (is_on_plateau(before) || is_on_plateau(after)) return std::nullopt;
  const bool is_loop = is_same_state(landscape_, before.position, after.position);
  links_.push_back({number_of(before), number_of(is_loop ? before : after), saddle});
  return is_loop ? std::nullopt : std::optional(links_.back());
}

// A slide may stop on a ridge, but no way leads straight down from either end of the path.
bool Network::may_join_without_saddle(const Node &one, const Node &other) const {
  const Node &higher = one.energy > other.energy ? one : other;
  const auto is_end = [&](std::size_t end) {
    return is_same_state(landscape_, higher.position, minima_[end].position);
  };
  return std::abs(one.energy - other.energy) < flat_valley * plan_.least_hump ||
         !(is_end(start_number) || is_end(end_number));
}

void Network::join_without_saddle(const Node &one, const Node &other) {
  links_.push_back({number_of(one), number_of(other), std::nullopt});
}

// Links are admitted from the lowest up, until they lead from the start to the end.
std::vector<Link> Network::lowest_route() const {
  const auto height = [&](const Link &link) {
    return link.saddle ? link.saddle->energy
                       : std::max(minima_[link.before].energy, minima_[link.after].energy);
  };
  // This is the link by which each minimum was first reached.
  std::vector<std::optional<Link>> arrivals(minima_.size());
  const auto is_reached = [&](std::size_t n) { return n == start_number || arrivals[n]; };
  while (!is_reached(end_number)) {
    const Link *lowest = nullptr;
    for (const Link &link : links_) {
      if (is_reached(link.before) == is_reached(link.after)) continue;
      if (lowest == nullptr || height(link) < height(*lowest)) lowest = &link;
    }
    if (lowest == nullptr) return {};
    Link link = *lowest;
    if (is_reached(link.after)) std::swap(link.before, link.after);
    arrivals[link.after] = link;
  }
  std::vector<Link> route;
  for (std::size_t n = end_number; n != start_number; n = route.back().before)
    route.push_back(arrivals[n].value());
  std::reverse(route.begin(), route.end());
  return route;
}

}  // namespace multipole_bc
