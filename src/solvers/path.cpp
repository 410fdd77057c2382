#include "solvers/path.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <optional>

#include "diagnostics/failure.h"
#include "solvers/climb.h"
#include "solvers/modes.h"

// The leading atoms are dragged from one minimum to the other, to find the highest ground. A climb
// from there finds a saddle, and two slides the minima that it joins. What is left between those
// and the two ends is searched in the same way.
namespace multipole_bc {
namespace {

// In bond lengths, for the atom that moves most.
constexpr double node_spacing = 0.17;
constexpr int least_intervals = 6;
// A hump close to the higher minimum is sought by halving the interval beside that so often.
constexpr int most_halvings = 3;
constexpr int samples_of_interval = 32;
constexpr double node_error = 0.02;  // of the span of their energies
// In least humps. Two searches may stop so far apart in one flat valley.
constexpr double flat_valley = 30.0;
// Of the way from a minimum to a saddle: the widest gap between nodes, and the narrowest.
constexpr double widest_gap = 0.4;
constexpr double narrowest_gap = 0.1;
constexpr std::size_t most_saddles = 12;
// Of the distance between two minima. Each part that a saddle leaves is shorter, or it leads away.
constexpr double widest_detour = 1.2;
constexpr int most_pushes = 4;  // off a ridge, each longer than the last
constexpr int most_climbs = 3;  // for one hump
// A rough potential's forces stall above the tolerance.
constexpr double stalled_looseness = 100.0;
// Of the way between two minima: the first step of a climb is no longer.
constexpr double stride_of_way = 0.1;
// In bond lengths. The two humps of a flat top may be close.
constexpr double same_saddle_move = 0.008;

using Profile = std::map<double, DragPlanes::PlaneMinimum>;  // by the fraction of the way

struct Top {
  VectorXd position;
  double fraction, energy;
};

struct Pass {
  Node before, saddle, after;
};

// The highest hump of the cubics through the energies and their slopes. It must stand out from the
// errors of the nodes, unless it is above both ends.
std::optional<Top> top_of(const Profile &profile, double least_hump) {
  std::vector<double> fractions{0.0}, energies{profile.begin()->second.node.energy};
  for (auto low = profile.begin(), high = std::next(low); high != profile.end(); ++low, ++high) {
    const DragPlanes::PlaneMinimum &a = low->second, &b = high->second;
    const double width = high->first - low->first, rise = b.node.energy - a.node.energy;
    for (int sample = 1; sample <= samples_of_interval; ++sample) {
      const double t = double(sample) / samples_of_interval;
      const double bulge = (1.0 - t) * (width * a.slope - rise) - t * (width * b.slope - rise);
      fractions.push_back(low->first + t * width);
      energies.push_back(a.node.energy + t * rise + t * (1.0 - t) * bulge);
    }
  }
  const Eigen::Map<const VectorXd> curve(energies.data(), static_cast<Index>(energies.size()));
  const double above_ends = std::max(energies.front(), energies.back()) + least_hump;
  const double least_depth = least_hump + node_error * (curve.maxCoeff() - curve.minCoeff());
  Index top = 0;
  for (Index n = 1; n + 1 < curve.size(); ++n) {
    if (curve[n] < std::max(curve[n - 1], curve[n + 1]) || (top > 0 && curve[n] <= curve[top]))
      continue;
    const double base = std::max(curve.head(n).minCoeff(), curve.tail(curve.size() - n).minCoeff());
    if (curve[n] > std::min(above_ends, base + least_depth)) top = n;
  }
  if (top == 0) return std::nullopt;
  const auto high = profile.lower_bound(fractions[top]), low = std::prev(high);
  const double t = (fractions[top] - low->first) / (high->first - low->first);
  return Top{(1.0 - t) * low->second.node.position + t * high->second.node.position, fractions[top],
             curve[top]};
}

class PathFinder {
 public:
  PathFinder(Landscape &landscape, const PathPlan &plan) : landscape_(landscape), plan_(plan) {}

  Path between(const Node &start, const Node &end) {
    path_ = {start};
    minima_ = {start, end};
    extend_to(end);
    return std::move(path_);
  }

  Path through(const VectorXd &position, const VectorXd &uphill) {
    const std::optional<Node> saddle =
        saddle_near(position, uphill, landscape_.scales().bond_length);
    if (!saddle) return {};
    path_ = {minimum_beside(*saddle, -1.0)};
    cross(*saddle, minimum_beside(*saddle, 1.0));
    return std::move(path_);
  }

 private:
  double distance(const Node &one, const Node &other) const {
    return landscape_.length(one.position - other.position);
  }
  bool is_same(const Node &one, const Node &other) const {
    return is_same_state(landscape_, one.position, other.position);
  }

  Profile drag(DragPlanes &planes, const Node &from, const Node &to) {
    const VectorXd way = to.position - from.position;
    const double spacings =
        landscape_.largest_move(way) / (node_spacing * landscape_.scales().bond_length);
    const int intervals =
        std::max(least_intervals, 2 * static_cast<int>(std::ceil(0.5 * spacings)));
    Profile profile{{0.0, {from, 0.0}}, {1.0, {to, 0.0}}};
    VectorXd bend = VectorXd::Zero(way.size());  // of a parabola through the last node
    const bool swerves = valleys_.empty() && plan_.swerve.size() > 0;
    if (swerves) bend = 4.0 * plan_.swerve;
    for (int n = 1; n < intervals; ++n) {
      const double t = double(n) / intervals;
      const VectorXd straight = from.position + t * way;
      const DragPlanes::PlaneMinimum &valley = profile[t] =
          planes.relax_in_plane(planes.onto_plane(straight + t * (1.0 - t) * bend, t));
      if (swerves && t < 0.5) continue;
      bend = (valley.node.position - straight) / (t * (1.0 - t));
    }
    const bool is_start_higher = from.energy > to.energy;
    for (int n = 1; n <= most_halvings && !top_of(profile, plan_.least_hump); ++n) {
      const double gap = std::pow(0.5, n) / intervals, t = is_start_higher ? gap : 1.0 - gap;
      profile[t] = planes.relax_in_plane(from.position + t * way);
    }
    for (const auto &[fraction, valley] : profile) valleys_.push_back(valley.node);
    return profile;
  }

  // A force along the unstable modes, but for the one that is most like `across`. Empty if it is
  // alone.
  VectorXd off_ridge(const VectorXd &position, const VectorXd &across) const {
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

  // `way` is how far the minima on its two sides may be apart.
  std::optional<Node> saddle_near(VectorXd position, const VectorXd &across, double way) const {
    const double stride = std::min(0.5 * landscape_.scales().longest_move(), stride_of_way * way);
    std::optional<Node> saddle;
    for (int pushes = 0; pushes < most_pushes; ++pushes) {
      const ClimbResult ascent =
          climb_to_saddle(landscape_, position, across,
                          {0.0, plan_.force_tolerance, plan_.steps, plan_.evaluations}, stride);
      const double force = landscape_.norm(ascent.point.force);
      if (ascent.outcome.stop == Stop::Interrupted) throw Interruption();
      if (!ascent.outcome.has_converged()) {
        throw Failure(Code::path_out_of_steps, {{"force", Value::force(force)}});
      }
      if (force > stalled_looseness * plan_.force_tolerance) break;
      // On a ridge, and in a dip on the top, a climb feels no force.
      VectorXd push = ascent.mode.force;
      if (ascent.mode.curvature < 0.0) {
        saddle = {position, ascent.point.energy, ascent.mode.force, Node::Kind::Saddle};
        push = off_ridge(position, across);
        if (landscape_.ranks().max(double(push.size())) == 0.0) break;
      }
      position += landscape_.step_along(push, (1.0 + pushes) * stride);
    }
    return saddle;
  }

  Node minimum_beside(const Node &saddle, double side) {
    std::vector<const Node *> known;
    for (const Node &minimum : minima_) {
      const double lead = landscape_.work(saddle.uphill, minimum.position - saddle.position);
      const bool is_just_behind =
          side * lead < 0.0 && landscape_.largest_move(minimum.position - saddle.position) <
                                   2.0 * landscape_.scales().longest_move();
      if (!is_just_behind) known.push_back(&minimum);
    }
    return minima_.emplace_back(slide_from(landscape_, saddle.position, side * saddle.uphill,
                                           plan_.force_tolerance, known));
  }

  // The nodes between the two, from the minimum up.
  Path slope(const Node &minimum, const Node &saddle) {
    DragPlanes planes(landscape_, minimum.position, saddle.position, plan_.force_tolerance);
    const VectorXd way = saddle.position - minimum.position;
    const double move = landscape_.largest_move(way);
    std::map<double, Node> nodes{{0.0, minimum}, {1.0, saddle}};
    for (const Node &node : valleys_) {
      const double t = planes.fraction_at(node.position);
      const auto next = nodes.lower_bound(t - narrowest_gap);
      if (t < 0.0 || t > 1.0 || next->first < t + narrowest_gap) continue;
      if (landscape_.largest_move(node.position - minimum.position - t * way) > 0.5 * move)
        continue;
      if (node.energy > std::prev(next)->second.energy && node.energy < next->second.energy) {
        nodes[t] = node;
      }
    }
    const double gap =
        std::min(widest_gap, 1.2 * node_spacing * landscape_.scales().bond_length / move);
    Path rising{minimum};
    for (auto low = nodes.begin(); std::next(low) != nodes.end();) {
      const auto high = std::next(low);
      const double width = high->first - low->first;
      if (width > gap) {
        const double share = 1.0 / std::ceil(width / gap);
        nodes[low->first + share * width] =
            planes
                .relax_in_plane((1.0 - share) * low->second.position +
                                share * high->second.position)
                .node;
      }
      const Node &node = (++low)->second;
      if (node.energy > rising.back().energy && node.energy < saddle.energy) rising.push_back(node);
    }
    rising.erase(rising.begin());
    return rising;
  }

  void cross(const Node &saddle, const Node &minimum) {
    const Path up = slope(path_.back(), saddle), down = slope(minimum, saddle);
    path_.insert(path_.end(), up.begin(), up.end());
    path_.push_back(saddle);
    path_.insert(path_.end(), down.rbegin(), down.rend());
    path_.push_back(minimum);
  }

  // Nothing unless it is new, and joins two different minima.
  std::optional<Pass> pass_near(const Top &top, const DragPlanes &planes, double way) {
    const std::optional<Node> saddle = saddle_near(top.position, planes.normal(), way);
    const auto is_this = [&](const Node &other) {
      return landscape_.largest_move(saddle->position - other.position) <
             same_saddle_move * landscape_.scales().bond_length;
    };
    if (!saddle || std::any_of(saddles_.begin(), saddles_.end(), is_this)) return std::nullopt;
    Pass pass{minimum_beside(*saddle, -1.0), *saddle, minimum_beside(*saddle, 1.0)};
    if (is_same(pass.before, pass.after)) return std::nullopt;
    return pass;
  }

  // False if it leads away, so that what is left is longer than the whole.
  bool orient(Pass &pass, const Node &from, const Node &goal) const {
    const auto left = [&](const Node &before, const Node &after) {
      return Eigen::Vector2d(distance(from, before), distance(after, goal));
    };
    if (left(pass.after, pass.before).sum() < left(pass.before, pass.after).sum())
      std::swap(pass.before, pass.after);
    return left(pass.before, pass.after).maxCoeff() < widest_detour * distance(from, goal);
  }

  // If a climb goes astray, as on a sharp ridge, the next starts nearer and takes shorter steps.
  std::optional<Pass> pass_over(Profile &profile, DragPlanes &planes, double way) {
    for (int tries = 0; tries < most_climbs && saddles_.size() < most_saddles; ++tries) {
      std::optional<Top> top = top_of(profile, plan_.least_hump);
      for (int n = 0; top && tries > 0 && n < most_halvings; ++n) {
        const auto high = profile.lower_bound(top->fraction), low = std::prev(high);
        profile[0.5 * (low->first + high->first)] =
            planes.relax_in_plane(0.5 * (low->second.node.position + high->second.node.position));
        top = top_of(profile, plan_.least_hump);
      }
      if (!top) break;
      std::optional<Pass> pass = pass_near(*top, planes, way * std::pow(0.2, tries));
      if (pass && orient(*pass, profile.begin()->second.node, profile.rbegin()->second.node))
        return pass;
    }
    return std::nullopt;
  }

  // Whether the path may go along the profile, which has no saddle.
  bool is_passable(const Profile &profile) const {
    const Node &from = profile.begin()->second.node, &goal = profile.rbegin()->second.node;
    if (const std::optional<Top> top = top_of(profile, plan_.least_hump)) {
      const auto towers = [&](const Node &saddle) {
        return saddle.energy - top->energy > top->energy - std::min(from.energy, goal.energy);
      };
      return std::any_of(saddles_.begin(), saddles_.end(), towers);
    }
    // A slide may stop on a ridge, but no way leads straight down from either end of the path.
    const Node &higher = from.energy > goal.energy ? from : goal;
    return std::abs(from.energy - goal.energy) < flat_valley * plan_.least_hump ||
           !(is_same(higher, minima_[0]) || is_same(higher, minima_[1]));
  }

  void follow(const Profile &profile) {
    const auto first = static_cast<std::ptrdiff_t>(path_.size());
    for (auto next = std::next(profile.begin()); next != profile.end(); ++next)
      path_.push_back(next->second.node);
    if (!top_of(profile, plan_.least_hump)) return;
    std::max_element(path_.begin() + first, path_.end() - 1, [](const Node &a, const Node &b) {
      return a.energy < b.energy;
    })->kind = Node::Kind::Hump;
  }

  // True if the path has been at this minimum, and now ends there.
  bool return_to(const Node &minimum) {
    const auto visit = std::find_if(path_.begin(), path_.end(), [&](const Node &node) {
      return node.energy == minimum.energy && is_same(node, minimum);
    });
    if (visit == path_.end()) return false;
    path_.erase(std::next(visit), path_.end());
    return true;
  }

  // False if the path ends elsewhere.
  bool extend_to(const Node &goal) {
    const Node from = path_.back();
    if (is_same(from, goal)) return true;
    DragPlanes planes(landscape_, from.position, goal.position, plan_.force_tolerance);
    Profile profile = drag(planes, from, goal);
    if (std::optional<Pass> pass =
            pass_over(profile, planes, landscape_.largest_move(goal.position - from.position))) {
      const auto &[before, saddle, after] = *pass;
      saddles_.push_back(saddle);
      if (!extend_to(before)) return false;
      if (!return_to(after)) cross(saddle, after);
      return extend_to(goal);
    }
    if (!is_passable(profile)) return false;
    follow(profile);
    return true;
  }

  Landscape &landscape_;
  const PathPlan &plan_;
  Path path_;
  std::deque<Node> minima_;
  std::vector<Node> saddles_, valleys_;
};

}  // namespace

Path path_between(Landscape &landscape, const Node &start, const Node &end, const PathPlan &plan) {
  return PathFinder(landscape, plan).between(start, end);
}

Path path_through(Landscape &landscape, const VectorXd &position, const VectorXd &uphill,
                  const PathPlan &plan) {
  return PathFinder(landscape, plan).through(position, uphill);
}

}  // namespace multipole_bc
