#include "solvers/string_method.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <utility>

// A string is a chain of states, its beads, from one minimum to another. In each sweep, every bead
// relaxes a little across the string's own direction, and the beads are then spaced evenly again.
// Unlike a drag, a string can therefore bend back, and it cannot tear. A climb starts from each of
// its tops.
namespace multipole_bc {
namespace {

// The thresholds of this file were chosen by trial.

// From bead to bead, no atom moves more than about this many bond lengths. The number of intervals
// stays between the next two limits.
constexpr double bead_spacing = 0.14;
constexpr int least_bead_intervals = 6, most_bead_intervals = 40;
// A bead takes this many steps in a sweep. Each is at most this share of the way to the next bead,
// since longer steps put kinks into the string.
constexpr int steps_in_sweep = 3;
constexpr double move_of_spacing = 0.4;
// A string has settled when a sweep changes its mean energy by less than this share of its height.
constexpr double settled_change = 0.01;
constexpr int most_sweeps = 12;
// The search relaxes at most this many strings in all, and this many across one gap. The second
// string across a gap is finer, and is relaxed for longer.
constexpr int most_strings = 12, most_strings_of_gap = 2;
constexpr int most_symmetric_strings = 3;
// After a string has failed, its gap counts as this many times as costly.
constexpr double cost_of_failure = 3.0;
// Without symmetry, a string starts this many bond lengths off the straight way, which may be a
// ridge.
constexpr double first_bend = 0.1;
// The interval of a top is halved this many times before each further climb.
constexpr int halvings_of_top = 2;
// A saddle belongs to a top if no atom is farther from there than this many bond lengths.
constexpr double near_top = 0.2;

// The slope of a bead is positive if the energy rises towards the string's end.
using Bead = DragPlanes::PlaneMinimum;
using Beads = std::vector<Bead>;
// The numbers of two minima, the smaller first.
using Gap = std::pair<std::size_t, std::size_t>;

// Returns whether the energy must have a maximum between two beads. That includes a narrow hump
// next to a minimum, whose slope is zero.
bool holds_top(const Bead &a, const Bead &b) {
  return (a.slope >= 0.0 || b.node.energy > a.node.energy) &&
         (b.slope <= 0.0 || a.node.energy > b.node.energy);
}

class GapCloser {
 public:
  GapCloser(Network &network, Landscape &landscape, const PathPlan &plan)
      : network_(network), landscape_(landscape), plan_(plan) {}

  std::vector<Link> run() {
    for (int strings = 1; strings <= budget() && network_.lowest_route().empty(); ++strings) {
      const std::optional<Gap> gap = next_gap();
      if (!gap) break;
      if (plan_.begin_string) plan_.begin_string(strings);
      search(*gap, ++tries_[*gap], strings);
    }
    return network_.lowest_route();
  }

 private:
  // Symmetry may hold a string on a ridge or a plateau, so most of the work is left to a search
  // without symmetry.
  int budget() const {
    if (plan_.trial_force) return most_strings;
    return network_.has_met_plateau() ? 0 : most_symmetric_strings;
  }

  // A gap costs the square of its length, since two short gaps are easier than a long one.
  MatrixXd costs() const {
    const auto count = static_cast<Index>(network_.size());
    MatrixXd costs = MatrixXd::Zero(count, count);
    for (Index a = 0; a < count; ++a) {
      for (Index b = a + 1; b < count; ++b) {
        const auto tried = tries_.find(Gap(a, b));
        const int tries = tried == tries_.end() ? 0 : tried->second;
        const double length =
            landscape_.length(network_.minimum(a).position - network_.minimum(b).position);
        costs(a, b) = costs(b, a) = tries < most_strings_of_gap
                                        ? std::pow(cost_of_failure, tries) * length * length
                                        : std::numeric_limits<double>::infinity();
      }
    }
    for (const Link &link : network_.links()) {
      const auto a = static_cast<Index>(link.before), b = static_cast<Index>(link.after);
      costs(a, b) = costs(b, a) = 0.0;
    }
    return costs;
  }

  // Returns the first gap on the cheapest way from the start to the end.
  std::optional<Gap> next_gap() const {
    const MatrixXd cost = costs();
    std::vector<double> to_end(network_.size(), std::numeric_limits<double>::infinity());
    std::vector<std::optional<Gap>> first_gap(network_.size());
    to_end[Network::end_number] = 0.0;
    for (bool has_changed = true; std::exchange(has_changed, false);) {
      for (Index a = 0; a < cost.rows(); ++a) {
        for (Index b = 0; b < cost.rows(); ++b) {
          if (!(cost(a, b) + to_end[b] < to_end[a])) continue;
          to_end[a] = cost(a, b) + to_end[b];
          first_gap[a] = cost(a, b) > 0.0 ? Gap(std::min(a, b), std::max(a, b)) : first_gap[b];
          has_changed = true;
        }
      }
    }
    return first_gap[Network::start_number];
  }

  void search(const Gap &gap, int effort, int number) {
    const Node &from = network_.minimum(gap.first), &to = network_.minimum(gap.second);
    if (is_same_state(landscape_, from.position, to.position)) {
      network_.join_without_saddle(from, to);
      return;
    }
    const Beads beads = relaxed_string(first_string(gap, effort, number), effort);
    const double above_ends = std::max(from.energy, to.energy) + flat_valley * plan_.least_hump;
    bool has_top = std::any_of(beads.begin(), beads.end(),
                               [&](const Bead &bead) { return bead.node.energy > above_ends; });
    for (std::size_t n = 0; n + 1 < beads.size(); ++n) {
      if (holds_top(beads[n], beads[n + 1])) has_top |= climb_between(beads[n], beads[n + 1]);
    }
    if (!has_top && network_.may_join_without_saddle(from, to))
      network_.join_without_saddle(from, to);
  }

  Beads first_string(const Gap &gap, int effort, int number) const {
    const Node &from = network_.minimum(gap.first), &to = network_.minimum(gap.second);
    Node middle{0.5 * (from.position + to.position), 0.5 * (from.energy + to.energy)};
    if (gap == Gap(Network::start_number, Network::end_number) && plan_.swerve.size() > 0) {
      middle.position += plan_.swerve;
    } else if (plan_.trial_force) {
      middle.position +=
          landscape_.step_along(plan_.trial_force(middle.position, number),
                                effort * first_bend * landscape_.scales().bond_length);
    }
    return {{from, 0.0}, {middle, 0.0}, {to, 0.0}};
  }

  // Returns evenly spaced beads on the same line. Their energies are interpolated.
  Beads evenly_spaced(const Beads &beads, int effort) const {
    std::vector<double> reach{0.0};
    for (std::size_t n = 1; n < beads.size(); ++n) {
      reach.push_back(reach.back() +
                      landscape_.largest_move(beads[n].node.position - beads[n - 1].node.position));
    }
    const double spacings = reach.back() / (bead_spacing * landscape_.scales().bond_length);
    const int intervals =
        std::min(effort * std::max(static_cast<int>(std::ceil(spacings)), least_bead_intervals),
                 most_bead_intervals);
    Beads even{beads.front()};
    for (int n = 1; n < intervals; ++n) {
      const double wanted = reach.back() * n / intervals;
      const auto high = std::upper_bound(reach.begin(), reach.end(), wanted) - reach.begin();
      const double t = (wanted - reach[high - 1]) / (reach[high] - reach[high - 1]);
      const Node &a = beads[high - 1].node, &b = beads[high].node;
      even.push_back(
          {{(1.0 - t) * a.position + t * b.position, (1.0 - t) * a.energy + t * b.energy}, 0.0});
    }
    even.push_back(beads.back());
    return even;
  }

  // On a slope, the string's direction is that to the higher neighbour, which keeps it smooth
  // (Henkelman and Jónsson, J. Chem. Phys. 113, 9978 (2000)).
  Bead relaxed_bead(const Node &before, const Node &here, const Node &after) const {
    const bool rises = before.energy < here.energy && here.energy < after.energy;
    const bool falls = before.energy > here.energy && here.energy > after.energy;
    DragPlanes planes(landscape_, (rises ? here : before).position, (falls ? here : after).position,
                      plan_.force_tolerance);
    const double spacing = landscape_.largest_move(after.position - here.position);
    return planes.relax_a_little(here.position, steps_in_sweep, move_of_spacing * spacing);
  }

  Beads relaxed_string(Beads beads, int effort) const {
    double last_mean = std::numeric_limits<double>::infinity();
    for (int sweep = 0; sweep < effort * most_sweeps; ++sweep) {
      if (!landscape_.begin_step()) throw Interruption();
      const Beads even = evenly_spaced(beads, effort);
      beads = even;
      Eigen::ArrayXd energies(beads.size());
      for (std::size_t n = 0; n < beads.size(); ++n) {
        if (n > 0 && n + 1 < beads.size())
          beads[n] = relaxed_bead(even[n - 1].node, even[n].node, even[n + 1].node);
        energies[static_cast<Index>(n)] = beads[n].node.energy;
      }
      const double change = std::abs(std::exchange(last_mean, energies.mean()) - energies.mean());
      const double height = energies.maxCoeff() - energies.minCoeff() + plan_.least_hump;
      if (effort * effort * change < settled_change * height) break;
    }
    return beads;
  }

  // Replaces one of two beads by a bead halfway, so that the top stays between them. Returns false
  // if there is no top after all.
  bool halve(Bead &a, Bead &b) const {
    DragPlanes planes(landscape_, a.node.position, b.node.position, plan_.force_tolerance);
    const double width = landscape_.largest_move(b.node.position - a.node.position);
    const Bead middle = planes.relax_a_little(0.5 * (a.node.position + b.node.position),
                                              2 * steps_in_sweep, move_of_spacing * width);
    const bool is_first = holds_top(a, middle), is_second = holds_top(middle, b);
    if (!is_first && !is_second) return false;
    (is_first && (!is_second || a.node.energy > b.node.energy) ? b : a) = middle;
    return true;
  }

  // Adds the saddle of a top to the network. If that saddle is not found, the minima on the top's
  // two sides are added, which narrows the gap. Returns whether the saddle was found.
  bool climb_between(const Bead &first, const Bead &second) {
    const VectorXd across =
        DragPlanes(landscape_, first.node.position, second.node.position, plan_.force_tolerance)
            .normal();
    Bead a = first, b = second;
    for (int climbs = 0; climbs < most_climbs; ++climbs) {
      for (int n = 0; n < (climbs == 0 ? 1 : halvings_of_top); ++n) {
        if (!halve(a, b)) return false;
      }
      const VectorXd top = 0.5 * (a.node.position + b.node.position);
      const std::optional<Node> saddle = network_.saddle_near(
          top, across,
          landscape_.largest_move(b.node.position - a.node.position) / retry_shortening);
      if (!saddle) continue;
      if (network_.link_over(*saddle) && landscape_.largest_move(saddle->position - top) <
                                             near_top * landscape_.scales().bond_length)
        return true;
    }
    network_.add_minimum_below(first.node.position);
    network_.add_minimum_below(second.node.position);
    return false;
  }

  Network &network_;
  Landscape &landscape_;
  const PathPlan &plan_;
  std::map<Gap, int> tries_;
};

}  // namespace

std::vector<Link> close_gaps(Network &network, Landscape &landscape, const PathPlan &plan) {
  return GapCloser(network, landscape, plan).run();
}

}  // namespace multipole_bc
