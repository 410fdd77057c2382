#include "solvers/stationary.h"

#include <utility>

namespace multipole_bc {
namespace {

// The numbers in this block were chosen by trial.
// The mixing remembers this many steps, which is more than a core has soft or stiff modes.
constexpr std::size_t remembered_mixes = 40;
// The search has stalled after this many steps that have not lowered the force.
constexpr int fruitless_mixes = 25;
// A step takes this share of the host's response to the force that the history cannot explain.
constexpr double share_of_response = 0.5;

// A position with its force, and the host's response G * force.
struct Iterate {
  VectorXd position, force, response;
};

// The differences between successive iterates, and their overlaps in the metric G.
class MixingHistory {
 public:
  explicit MixingHistory(const Landscape &landscape) : landscape_(landscape) {}

  void add(const Iterate &from, const Iterate &to) {
    Iterate change{to.position - from.position, to.force - from.force, to.response - from.response};
    const double size = std::sqrt(landscape_.work(change.force, change.response));
    if (!(size > 0.0)) return;
    for (VectorXd *part : {&change.position, &change.force, &change.response}) *part /= size;
    changes_.push_back(std::move(change));
    const VectorXd last = overlaps_with(changes_.back().force);
    overlaps_.conservativeResize(last.size(), last.size());
    overlaps_.rightCols<1>() = last;
    overlaps_.bottomRows<1>() = last.transpose();
    if (changes_.size() <= remembered_mixes) return;
    changes_.pop_front();
    overlaps_ = overlaps_.bottomRightCorner(last.size() - 1, last.size() - 1).eval();
  }

  // Returns the step to the mix of all iterates that has the least force, and a little beyond it.
  VectorXd step_from(const Iterate &now) const {
    VectorXd step = share_of_response * now.response;
    if (changes_.empty()) return step;
    const VectorXd shares = least_squares(overlaps_, overlaps_with(now.force));
    for (Index n = 0; n < shares.size(); ++n) {
      step -= shares[n] * (changes_[n].position + share_of_response * changes_[n].response);
    }
    return step;
  }

 private:
  VectorXd overlaps_with(const VectorXd &force) const {
    VectorXd overlaps(changes_.size());
    for (Index n = 0; n < overlaps.size(); ++n) {
      overlaps[n] = force.dot(changes_[n].response.head(force.size()));
    }
    landscape_.ranks().sum_each(overlaps);
    return overlaps;
  }

  const Landscape &landscape_;
  std::deque<Iterate> changes_;
  MatrixXd overlaps_;
};

Stop mix_until_done(Landscape &landscape, VectorXd &position, const SearchLimits &limits,
                    SearchOutcome &outcome) {
  MixingHistory history(landscape);
  std::optional<Iterate> last;
  VectorXd best;
  double least_force = std::numeric_limits<double>::infinity();
  for (int since_best = 0;; ++since_best, ++outcome.steps, ++outcome.evaluations) {
    Iterate now{position, landscape.symmetric_part(landscape.evaluate(position).force), {}};
    const double force = landscape.norm(now.force);
    if (last) landscape.end_step(0.0, force * force);
    if (force <= limits.force_tolerance) return Stop::Force;
    if (force < least_force) {
      least_force = force;
      best = position;
      since_best = 0;
    }
    if (since_best >= fruitless_mixes) {
      landscape.evaluate(position = best);
      return Stop::Stalled;
    }
    if (outcome.steps >= limits.steps) return Stop::MaxSteps;
    if (!landscape.begin_step()) return Stop::Interrupted;
    now.response = landscape.precondition(now.force);
    if (last) history.add(*last, now);
    const VectorXd step = history.step_from(now);
    position +=
        std::min(1.0, landscape.scales().longest_move() / landscape.largest_move(step)) * step;
    last = std::move(now);
  }
}

}  // namespace

SearchOutcome find_stationary_point(Landscape &landscape, VectorXd &position,
                                    const SearchLimits &limits) {
  SearchOutcome outcome;
  outcome.stop = mix_until_done(landscape, position, limits, outcome);
  for (Change change = Change::Large; change == Change::Large && outcome.has_converged();) {
    change = limits.update.apply ? limits.update.apply(position) : Change::None;
    if (change != Change::None) outcome.stop = mix_until_done(landscape, position, limits, outcome);
  }
  return outcome;
}

}  // namespace multipole_bc
