#pragma once

#include <deque>
#include <optional>

#include "solvers/path.h"

// The minima that the search for a path has met, and the saddles that join them. See
// docs/method.md, "Finding the path".
namespace multipole_bc {

// Two descents into one flat valley may end this many times PathPlan::least_hump apart in energy.
// This value and the next two were chosen by trial.
constexpr double flat_valley = 30.0;
// A hump gets this many climbs. Each assumes a way that is shorter by the factor
// `retry_shortening`, and so starts with shorter steps.
constexpr int most_climbs = 3;
constexpr double retry_shortening = 0.2;

// A way between two minima, which are given by their numbers in a Network.
struct Link {
  std::size_t before, after;
  std::optional<Node> saddle;  // There is none along a flat valley, or down from a ridge.
};

class Network {
 public:
  // These are the numbers of the minima that set_ends() is given.
  static constexpr std::size_t start_number = 0, end_number = 1;

  Network(Landscape &landscape, const PathPlan &plan) : landscape_(landscape), plan_(plan) {}

  void set_ends(const Node &start, const Node &end);
  void add_minimum_below(const VectorXd &position);

  // Climbs from `position` to a saddle, starting along the force `across`. `way` is the largest
  // distance that an atom may have to move between the minima on the saddle's two sides.
  std::optional<Node> saddle_near(VectorXd position, const VectorXd &across, double way) const;
  bool is_same_saddle(const Node &one, const Node &other) const;
  // Slides down both sides of a saddle, unless it is known, and keeps what that finds. Returns
  // nothing if the saddle does not join two minima.
  std::optional<Link> link_over(const Node &saddle);
  bool has_met_plateau() const { return !plateaus_.empty(); }
  // Returns whether two minima may count as joined if no top was found between them.
  bool may_join_without_saddle(const Node &one, const Node &other) const;
  void join_without_saddle(const Node &one, const Node &other);

  std::size_t size() const { return minima_.size(); }
  const Node &minimum(std::size_t number) const { return minima_[number]; }
  const std::vector<Link> &links() const { return links_; }
  // Returns the links from the start to the end whose highest saddle is lowest. There are none if a
  // gap remains.
  std::vector<Link> lowest_route() const;

 private:
  std::size_t number_of(const Node &minimum);
  VectorXd force_off_ridge(const VectorXd &position, const VectorXd &across) const;
  Node minimum_beside(const Node &saddle, double side);
  bool is_on_plateau(const Node &node) const;

  Landscape &landscape_;
  const PathPlan &plan_;
  std::deque<Node> minima_;
  std::vector<Link> links_;
  // An atom that has left the range of all others feels no force, so the energy has a plateau. Its
  // points are neither minima nor saddles. These are the energies of the plateaus met so far.
  std::vector<double> plateaus_;
};

}  // namespace multipole_bc
