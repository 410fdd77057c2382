#include "solvers/path.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <utility>

#include "solvers/network.h"
#include "solvers/string_method.h"

// The leading atoms are dragged from one minimum to the other, to find the highest point between
// them. A climb from that point finds a saddle, and two slides find the minima that the saddle
// joins. The gaps between those minima and the two ends are searched in the same way. Any gap
// that remains goes to the string method.
namespace multipole_bc {
namespace {

// The thresholds of this file were chosen by trial.

// From one plane of a drag to the next, no atom moves more than this many bond lengths. A drag has
// at least `least_intervals` intervals.
constexpr double node_spacing = 0.17;
constexpr int least_intervals = 6;
// An interval is halved up to this many times, to find a hump close to the higher minimum or to
// locate a top better.
constexpr int most_halvings = 3;
// The cubic in each interval is sampled at this many points.
constexpr int samples_of_interval = 32;
// The energies of a drag are uncertain by this fraction of their range, since the planes are only
// roughly relaxed.
constexpr double node_error = 0.02;
// These are the widest and the narrowest gap between nodes, as fractions of the way from a minimum
// to a saddle.
constexpr double widest_gap = 0.4;
constexpr double narrowest_gap = 0.1;
// Such a gap may also exceed `node_spacing` by no more than this factor.
constexpr double spacing_slack = 1.2;
// A node of a drag is used again if it lies this close to the straight way from a minimum to a
// saddle, as a fraction of the largest move on that way.
constexpr double widest_offset = 0.5;
// The search gives up on a path with more saddles than this.
constexpr std::size_t most_saddles = 12;
// A saddle leads away from two minima if it leaves a gap longer than this multiple of their
// distance.
constexpr double widest_detour = 1.2;

// The result of a drag: the minimum on each plane, by its reaction coordinate.
using Profile = std::map<double, DragPlanes::PlaneMinimum>;

// The highest point of a profile, interpolated between its planes.
struct Top {
  VectorXd position;
  double fraction, energy;
};

// A saddle with the two minima that it joins.
struct Pass {
  Node before, saddle, after;
};

double highest_of(const Path &path) {
  double highest = path.front().energy;
  for (const Node &node : path) highest = std::max(highest, node.energy);
  return highest;
}

// Returns the highest maximum of the cubics through the profile's energies and slopes. A maximum
// counts if it stands out from the errors of the nodes, or if it is above both ends.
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
  PathFinder(Landscape &landscape, const PathPlan &plan)
      : landscape_(landscape), plan_(plan), network_(landscape, plan) {}

  Path between(const Node &start, const Node &end) {
    path_ = {start};
    network_.set_ends(start, end);
    const bool is_whole = extend_to(end);
    const auto is_hump = [](const Node &node) { return node.kind == Node::Kind::Hump; };
    if (is_whole && std::none_of(path_.begin(), path_.end(), is_hump)) return std::move(path_);
    const std::vector<Link> route = close_gaps(network_, landscape_, plan_);
    if (route.empty()) return std::move(path_);
    Path dragged = std::exchange(path_, {start});
    for (const Link &link : route) append(link);
    // A way around a low hump is no gain if it leads over a higher saddle.
    const bool is_higher = highest_of(path_) > highest_of(dragged) + flat_valley * plan_.least_hump;
    return is_whole && is_higher ? std::move(dragged) : std::move(path_);
  }

  Path through(const VectorXd &position, const VectorXd &uphill) {
    const std::optional<Node> saddle =
        network_.saddle_near(position, uphill, landscape_.scales().bond_length);
    const std::optional<Link> link = saddle ? network_.link_over(*saddle) : std::nullopt;
    if (!link) return {};
    path_ = {network_.minimum(link->before)};
    append(*link);
    return std::move(path_);
  }

 private:
  double distance(const Node &one, const Node &other) const {
    return landscape_.length(one.position - other.position);
  }
  bool is_same(const Node &one, const Node &other) const {
    return is_same_state(landscape_, one.position, other.position);
  }

  // Relaxes on each plane between two minima. Each plane starts from the parabola through the two
  // ends and the previous node.
  Profile drag(DragPlanes &planes, const Node &from, const Node &to) {
    const VectorXd way = to.position - from.position;
    const double spacings =
        landscape_.largest_move(way) / (node_spacing * landscape_.scales().bond_length);
    const int intervals =
        std::max(least_intervals, 2 * static_cast<int>(std::ceil(0.5 * spacings)));
    Profile profile{{0.0, {from, 0.0}}, {1.0, {to, 0.0}}};
    VectorXd bend = VectorXd::Zero(way.size());
    const bool swerves = plane_minima_.empty() && plan_.swerve.size() > 0;
    // The factor 4 makes the parabola t (1 - t) reach the full swerve halfway.
    if (swerves) bend = 4.0 * plan_.swerve;
    for (int n = 1; n < intervals; ++n) {
      const double t = double(n) / intervals;
      const VectorXd straight = from.position + t * way;
      const DragPlanes::PlaneMinimum &minimum = profile[t] =
          planes.relax_in_plane(planes.onto_plane(straight + t * (1.0 - t) * bend, t));
      if (swerves && t < 0.5) continue;
      bend = (minimum.node.position - straight) / (t * (1.0 - t));
    }
    const bool is_start_higher = from.energy > to.energy;
    for (int n = 1; n <= most_halvings && !top_of(profile, plan_.least_hump); ++n) {
      const double gap = std::pow(0.5, n) / intervals, t = is_start_higher ? gap : 1.0 - gap;
      profile[t] = planes.relax_in_plane(from.position + t * way);
    }
    for (const auto &[fraction, minimum] : profile) plane_minima_.push_back(minimum.node);
    return profile;
  }

  // Returns nodes of rising energy between a minimum and a saddle, without those two. Nodes of
  // earlier drags are used where they fit.
  Path slope_nodes(const Node &minimum, const Node &saddle) {
    DragPlanes planes(landscape_, minimum.position, saddle.position, plan_.force_tolerance);
    const VectorXd way = saddle.position - minimum.position;
    const double move = landscape_.largest_move(way);
    std::map<double, Node> nodes{{0.0, minimum}, {1.0, saddle}};
    for (const Node &node : plane_minima_) {
      const double t = planes.fraction_at(node.position);
      const auto next = nodes.lower_bound(t - narrowest_gap);
      if (t < 0.0 || t > 1.0 || next->first < t + narrowest_gap) continue;
      if (landscape_.largest_move(node.position - minimum.position - t * way) >
          widest_offset * move)
        continue;
      if (node.energy > std::prev(next)->second.energy && node.energy < next->second.energy) {
        nodes[t] = node;
      }
    }
    const double gap =
        std::min(widest_gap, spacing_slack * node_spacing * landscape_.scales().bond_length / move);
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

  // Extends the path from its last minimum over `saddle` to `minimum`.
  void cross(const Node &saddle, const Node &minimum) {
    const Path up = slope_nodes(path_.back(), saddle), down = slope_nodes(minimum, saddle);
    path_.insert(path_.end(), up.begin(), up.end());
    path_.push_back(saddle);
    path_.insert(path_.end(), down.rbegin(), down.rend());
    path_.push_back(minimum);
  }

  void append(const Link &link) {
    const Node &minimum = network_.minimum(link.after);
    if (link.saddle) {
      cross(*link.saddle, minimum);
    } else {
      path_.push_back(minimum);
    }
  }

  // Returns the saddle near `top` with its minima, if the saddle is new and the minima differ.
  std::optional<Pass> pass_near(const Top &top, const DragPlanes &planes, double way) {
    const std::optional<Node> saddle = network_.saddle_near(top.position, planes.normal(), way);
    const auto is_this = [&](const Node &other) { return network_.is_same_saddle(*saddle, other); };
    if (!saddle || std::any_of(saddles_.begin(), saddles_.end(), is_this)) return std::nullopt;
    const std::optional<Link> link = network_.link_over(*saddle);
    if (!link) return std::nullopt;
    return Pass{network_.minimum(link->before), *saddle, network_.minimum(link->after)};
  }

  // Orders the minima of a pass so that it runs from `from` towards `goal`. Returns false if the
  // pass leads away from them.
  bool orient(Pass &pass, const Node &from, const Node &goal) const {
    const auto left = [&](const Node &before, const Node &after) {
      return Eigen::Vector2d(distance(from, before), distance(after, goal));
    };
    if (left(pass.after, pass.before).sum() < left(pass.before, pass.after).sum())
      std::swap(pass.before, pass.after);
    return left(pass.before, pass.after).maxCoeff() < widest_detour * distance(from, goal);
  }

  // Finds the pass over the top of a profile. If a climb goes astray, as on a sharp ridge, the next
  // climb starts nearer to the top and takes shorter steps.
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
      std::optional<Pass> pass = pass_near(*top, planes, way * std::pow(retry_shortening, tries));
      if (pass && orient(*pass, profile.begin()->second.node, profile.rbegin()->second.node))
        return pass;
    }
    return std::nullopt;
  }

  // Returns whether the path may follow a profile on which no saddle was found. A hump is allowed
  // if it is less than half as high as a known saddle.
  bool is_passable(const Profile &profile) const {
    const Node &from = profile.begin()->second.node, &goal = profile.rbegin()->second.node;
    if (const std::optional<Top> top = top_of(profile, plan_.least_hump)) {
      const auto towers = [&](const Node &saddle) {
        return saddle.energy - top->energy > top->energy - std::min(from.energy, goal.energy);
      };
      return std::any_of(saddles_.begin(), saddles_.end(), towers);
    }
    return network_.may_join_without_saddle(from, goal);
  }

  // Appends the nodes of a profile to the path, and marks its hump if it has one.
  void follow(const Profile &profile) {
    const auto first = static_cast<std::ptrdiff_t>(path_.size());
    for (auto next = std::next(profile.begin()); next != profile.end(); ++next)
      path_.push_back(next->second.node);
    if (!top_of(profile, plan_.least_hump)) {
      network_.join_without_saddle(profile.begin()->second.node, profile.rbegin()->second.node);
      return;
    }
    std::max_element(path_.begin() + first, path_.end() - 1, [](const Node &a, const Node &b) {
      return a.energy < b.energy;
    })->kind = Node::Kind::Hump;
  }

  // If the path has already visited this minimum, this cuts the loop off and returns true.
  bool return_to(const Node &minimum) {
    const auto visit = std::find_if(path_.begin(), path_.end(), [&](const Node &node) {
      return node.energy == minimum.energy && is_same(node, minimum);
    });
    if (visit == path_.end()) return false;
    path_.erase(std::next(visit), path_.end());
    return true;
  }

  // Extends the path to `goal`. Returns false if the path ends elsewhere.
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
  Network network_;
  Path path_;
  std::vector<Node> saddles_, plane_minima_;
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
