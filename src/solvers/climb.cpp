#include "solvers/climb.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

// Eigenvector following. The Hessian is the preconditioner's inverse, but for a small dense matrix
// in the space of the forces that were met. Each step updates that by the TS-BFGS formula (Anglada
// and Bofill, J. Comput. Chem. 19, 349 (1998)), which allows a negative curvature.
namespace multipole_bc {
namespace {

// The search stalls after so many steps in which the force has not halved.
constexpr int climb_patience = 40;
// The lowest mode is measured until less than this share of it is a guess, with so many differences
// at most, and again after a way of so many bond lengths.
constexpr double guessed_share = 0.1;
constexpr int most_differences = 15;
constexpr double way_between_looks = 0.1;
constexpr int steps_between_looks = 4;
// A step after which the force has grown so much was too long, and one with the second is undone.
constexpr double doubtful_growth = 1.3;
constexpr double wrong_growth = 3.0;
constexpr double least_trust = 0.02;  // of the longest move
// A full memory keeps so many of the lowest modes.
constexpr Index kept_modes = 6;
constexpr double no_new_direction = 1e-9;  // of a force

class Climber {
 public:
  Climber(Landscape &landscape, VectorXd &position, const SearchLimits &limits, double first_move)
      : landscape_(landscape),
        position_(position),
        limits_(limits),
        here_(landscape.evaluate(position)),
        trust_(first_move) {
    const double size = landscape.ranks().sum(double(position.size() + here_.force.size()));
    memory_ = static_cast<Index>(std::clamp(1.2e8 / size, 2.0 * kept_modes, 100.0));
  }

  ClimbResult run(const VectorXd &direction) {
    coordinates_of(direction);
    hessian_(0, 0) = -1.0;
    outcome_.stop = ascend();
    if (!is_evaluated_here_) landscape_.evaluate(position_);
    const auto [curvatures, shapes] = eigenpairs(hessian_);
    Index flattest = 0;
    const double least = curvatures.cwiseAbs().minCoeff(&flattest);
    const double length = landscape_.length(sum_of(steps_, shapes.col(flattest)));
    return {outcome_,
            std::move(here_),
            {sum_of(forces_, shapes.col(0)), curvatures[0]},
            length * length / least};
  }

 private:
  static VectorXd sum_of(const std::vector<VectorXd> &basis, const VectorXd &shares) {
    VectorXd sum = VectorXd::Zero(basis.front().size());
    for (Index n = 0; n < shares.size(); ++n) sum += shares[n] * basis[n];
    return sum;
  }

  VectorXd padded(const VectorXd &shares) const {
    VectorXd all = VectorXd::Zero(hessian_.rows());
    all.head(shares.size()) = shares;
    return all;
  }

  // The space grows to hold the force.
  VectorXd coordinates_of(VectorXd force) {
    const Index count = hessian_.rows();
    const double whole = landscape_.norm(force);
    VectorXd coordinates = VectorXd::Zero(count);
    for (int pass = 0; pass < 2 && count > 0; ++pass) {
      VectorXd shares(count);
      for (Index n = 0; n < count; ++n) shares[n] = force.dot(steps_[n].head(force.size()));
      landscape_.ranks().sum_each(shares);
      force -= sum_of(forces_, shares);
      coordinates += shares;
    }
    force = landscape_.symmetric_part(force);  // the rest would grow from step to step
    if (landscape_.norm(force) <= no_new_direction * whole) return coordinates;
    VectorXd step = landscape_.precondition(force);
    const double size = std::sqrt(landscape_.work(force, step));
    if (!(size > 0.0)) return coordinates;
    forces_.emplace_back(force / size);
    steps_.push_back(std::move(step /= size));
    hessian_.conservativeResizeLike(MatrixXd::Identity(count + 1, count + 1));
    coordinates = padded(coordinates);
    coordinates[count] = size;
    return coordinates;
  }

  // The least change, in the sense of `weight`, after which `step` meets with `response`.
  void learn(const VectorXd &step, const VectorXd &response, VectorXd weight) {
    const VectorXd miss = response - hessian_ * step;
    weight /= weight.dot(step);
    hessian_ += miss * weight.transpose() + weight * miss.transpose() -
                miss.dot(step) * weight * weight.transpose();
  }

  // Davidson's iteration for the lowest mode.
  void look_along_lowest_mode() {
    std::vector<VectorXd> measured;
    while (static_cast<int>(measured.size()) < most_differences && hessian_.rows() < memory_) {
      VectorXd guess = eigenpairs(hessian_).vectors.col(0);
      for (const VectorXd &known : measured) guess -= guess.dot(padded(known)) * padded(known);
      if (guess.norm() < guessed_share) break;
      guess.normalize();
      const VectorXd response =
          coordinates_of(landscape_.hessian_times(sum_of(steps_, guess), position_, here_.force));
      ++outcome_.evaluations;
      is_evaluated_here_ = false;
      learn(padded(guess), response, padded(guess));
      measured.push_back(guess);
    }
    way_since_look_ = 0.0;
    last_look_ = outcome_.steps;
  }

  bool needs_look() const {
    if (outcome_.steps == 0) return true;
    if (outcome_.steps - last_look_ < steps_between_looks) return false;
    return way_since_look_ > way_between_looks * landscape_.scales().bond_length ||
           eigenpairs(hessian_).values[0] >= 0.0;
  }

  void keep_lowest_modes() {
    const auto [curvatures, shapes] = eigenpairs(hessian_);
    std::vector<VectorXd> forces, steps;
    for (Index n = 0; n < kept_modes; ++n) {
      forces.push_back(sum_of(forces_, shapes.col(n)));
      steps.push_back(sum_of(steps_, shapes.col(n)));
    }
    forces_.swap(forces);
    steps_.swap(steps);
    hessian_ = curvatures.head(kept_modes).asDiagonal();
    force_ = coordinates_of(here_.force);
  }

  void step() {
    const auto [curvatures, shapes] = eigenpairs(hessian_);
    const VectorXd slopes = shapes.transpose() * padded(force_);
    // A rational function keeps the step along a flat mode within `reach`.
    const double reach = 2.0 * trust_ / landscape_.largest_move(sum_of(steps_, shapes.col(0)));
    const Eigen::ArrayXd firmness = curvatures.array().abs();
    VectorXd lengths =
        2.0 * slopes.array() /
        (firmness + (firmness.square() + (2.0 / reach * slopes.array()).square()).sqrt());
    lengths[0] = -lengths[0];
    VectorXd move = sum_of(steps_, shapes * lengths);
    const double largest = landscape_.largest_move(move);
    const double share = std::min(1.0, trust_ / largest);
    lengths *= share;
    move *= share;
    outcome_.last_move = share * largest;

    Landscape::Point there = landscape_.evaluate(position_ + move);
    ++outcome_.evaluations;
    const VectorXd force = coordinates_of(there.force);
    const VectorXd taken = padded(shapes * lengths), response = padded(force_) - force;
    const VectorXd firm = padded(shapes * (firmness * lengths.array()).matrix());
    const VectorXd weight = response.dot(taken) * response + firm.dot(taken) * firm;
    if (weight.dot(taken) > 0.0) learn(taken, response, weight);
    is_evaluated_here_ = adjust_trust(force.norm() / force_.norm());
    if (!is_evaluated_here_) return;
    position_ += move;
    way_since_look_ += outcome_.last_move;
    force_ = force;
    landscape_.end_step(here_.energy - there.energy, landscape_.work(there.force, there.force));
    here_ = std::move(there);
  }

  // False if the step is to be undone.
  bool adjust_trust(double growth) {
    const double longest = landscape_.scales().longest_move(), least = least_trust * longest;
    // Steps that the trust did not cut short may overshoot, and teach all the more.
    const bool is_long = outcome_.last_move > std::max(0.5 * trust_, 1.01 * least);
    if (growth < doubtful_growth) trust_ = std::min(1.3 * trust_, longest);
    if (growth > doubtful_growth && is_long) trust_ = std::max(0.5 * outcome_.last_move, least);
    return growth < wrong_growth || !is_long;
  }

  Stop ascend() {
    force_ = coordinates_of(here_.force);
    double milestone = landscape_.norm(here_.force);
    for (int idleness = 0; idleness < climb_patience; ++idleness) {
      if (hessian_.rows() + 1 >= memory_) keep_lowest_modes();
      if (needs_look()) look_along_lowest_mode();
      const double force = landscape_.norm(here_.force);
      if (force <= limits_.force_tolerance) return Stop::Force;
      if (outcome_.steps >= limits_.steps) return Stop::MaxSteps;
      if (outcome_.evaluations >= limits_.evaluations) return Stop::MaxEvaluations;
      if (!landscape_.begin_step()) return Stop::Interrupted;
      if (force < 0.5 * milestone) {
        milestone = force;
        idleness = 0;
      }
      ++outcome_.steps;
      step();
    }
    return Stop::Stalled;
  }

  Landscape &landscape_;
  VectorXd &position_;
  SearchLimits limits_;
  Landscape::Point here_;
  double trust_;  // the longest move of an atom
  Index memory_ = 0;
  std::vector<VectorXd> forces_, steps_;  // H v and v, orthonormal
  MatrixXd hessian_;                      // in that basis, as is the next
  VectorXd force_;
  bool is_evaluated_here_ = true;
  double way_since_look_ = 0.0;
  int last_look_ = 0;
  SearchOutcome outcome_;
};

}  // namespace

ClimbResult climb_to_saddle(Landscape &landscape, VectorXd &position, const VectorXd &direction,
                            const SearchLimits &limits, double first_move) {
  return Climber(landscape, position, limits, first_move).run(direction);
}

}  // namespace multipole_bc
