#include "solvers/climb.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

// The climb keeps a model of the Hessian. The model is H, the inverse of the preconditioner, except
// for a small dense matrix in the space that the forces so far have spanned. Each step updates that
// matrix by the TS-BFGS formula (Anglada and Bofill, J. Comput. Chem. 19, 349 (1998)), which allows
// a negative curvature.
namespace multipole_bc {
namespace {

// The thresholds of this file were chosen by trial, unless their comments give another source.

// The climb has stalled after this many steps in which the force has not halved.
constexpr int most_idle_climb_steps = 40;
// A refinement of the lowest mode ends when less than this fraction of the mode lies outside the
// directions that it has measured, or after `most_differences` finite differences.
constexpr double guessed_share = 0.1;
constexpr int most_differences = 15;
// The mode is refined again once the climb has gone this many bond lengths, but not within fewer
// than `steps_between_refinements` steps.
constexpr double distance_between_refinements = 0.1;
constexpr int steps_between_refinements = 4;
// A step was too long if the force has grown by the first factor, and it is undone if the force has
// grown by the second.
constexpr double doubtful_growth = 1.3;
constexpr double wrong_growth = 3.0;
// The smallest trust radius is this fraction of the longest allowed move.
constexpr double least_trust = 0.02;
// The trust radius grows by this factor after a good step.
constexpr double trust_growth = 1.3;
// A step within this factor of the smallest trust radius is never too long.
constexpr double least_trust_margin = 1.01;
// The basis may hold this many numbers on all ranks together, which is about a gigabyte. It never
// has more than `most_basis_vectors` vectors.
constexpr double numbers_in_basis = 1.2e8;
constexpr double most_basis_vectors = 100.0;
// When the basis is full, it is cut down to this many of the lowest modes.
constexpr Index kept_modes = 6;
// If less than this fraction of a force lies outside the basis, that part is round-off.
constexpr double no_new_direction = 1e-9;

class Climber {
 public:
  Climber(Landscape &landscape, VectorXd &position, const SearchLimits &limits, double first_move)
      : landscape_(landscape),
        position_(position),
        limits_(limits),
        here_(landscape.evaluate(position)),
        trust_radius_(first_move) {
    const double size = landscape.ranks().sum(double(position.size() + here_.force.size()));
    memory_ = static_cast<Index>(
        std::clamp(numbers_in_basis / size, 2.0 * kept_modes, most_basis_vectors));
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

  // Extends coordinates with zeros, since the basis may have grown after they were taken.
  VectorXd padded(const VectorXd &shares) const {
    VectorXd all = VectorXd::Zero(hessian_.rows());
    all.head(shares.size()) = shares;
    return all;
  }

  // Returns the coordinates of a force in the basis, which first grows to span the force. The
  // second pass of Gram-Schmidt removes the round-off of the first.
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
    // Round-off that breaks the symmetry would grow from step to step.
    force = landscape_.symmetric_part(force);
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

  // Makes the least symmetric change of the Hessian after which Hessian * step = response. `weight`
  // sets the norm in which the change is least.
  void update_hessian(const VectorXd &step, const VectorXd &response, VectorXd weight) {
    const VectorXd miss = response - hessian_ * step;
    weight /= weight.dot(step);
    hessian_ += miss * weight.transpose() + weight * miss.transpose() -
                miss.dot(step) * weight * weight.transpose();
  }

  // Measures the Hessian along the lowest mode by finite differences, in Davidson's iteration.
  void refine_lowest_mode() {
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
      update_hessian(padded(guess), response, padded(guess));
      measured.push_back(guess);
    }
    distance_since_refinement_ = 0.0;
    step_of_refinement_ = outcome_.steps;
  }

  bool needs_refinement() const {
    if (outcome_.steps == 0) return true;
    if (outcome_.steps - step_of_refinement_ < steps_between_refinements) return false;
    return distance_since_refinement_ >
               distance_between_refinements * landscape_.scales().bond_length ||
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
    // This is the step of rational function optimisation. It tends to Newton's step along a stiff
    // mode, and stays within `reach` along a flat mode.
    const double reach =
        2.0 * trust_radius_ / landscape_.largest_move(sum_of(steps_, shapes.col(0)));
    const Eigen::ArrayXd stiffness = curvatures.array().abs();
    VectorXd lengths =
        2.0 * slopes.array() /
        (stiffness + (stiffness.square() + (2.0 / reach * slopes.array()).square()).sqrt());
    lengths[0] = -lengths[0];
    VectorXd move = sum_of(steps_, shapes * lengths);
    const double largest = landscape_.largest_move(move);
    const double share = std::min(1.0, trust_radius_ / largest);
    lengths *= share;
    move *= share;
    outcome_.last_move = share * largest;

    Landscape::Point there = landscape_.evaluate(position_ + move);
    ++outcome_.evaluations;
    const VectorXd force = coordinates_of(there.force);
    const VectorXd taken = padded(shapes * lengths), response = padded(force_) - force;
    const VectorXd firm = padded(shapes * (stiffness * lengths.array()).matrix());
    const VectorXd weight = response.dot(taken) * response + firm.dot(taken) * firm;
    if (weight.dot(taken) > 0.0) update_hessian(taken, response, weight);
    is_evaluated_here_ = adjust_trust(force.norm() / force_.norm());
    if (!is_evaluated_here_) return;
    position_ += move;
    distance_since_refinement_ += outcome_.last_move;
    force_ = force;
    landscape_.end_step(here_.energy - there.energy, landscape_.work(there.force, there.force));
    here_ = std::move(there);
  }

  // Adapts the trust radius to the factor by which the force has grown. Returns false if the step
  // is to be undone.
  bool adjust_trust(double growth) {
    const double longest = landscape_.scales().longest_move(), least = least_trust * longest;
    // A step well within the trust radius may overshoot. It is kept, since it improves the Hessian.
    const bool is_long =
        outcome_.last_move > std::max(0.5 * trust_radius_, least_trust_margin * least);
    if (growth < doubtful_growth) trust_radius_ = std::min(trust_growth * trust_radius_, longest);
    if (growth > doubtful_growth && is_long)
      trust_radius_ = std::max(0.5 * outcome_.last_move, least);
    return growth < wrong_growth || !is_long;
  }

  Stop ascend() {
    force_ = coordinates_of(here_.force);
    double force_at_progress = landscape_.norm(here_.force);
    for (int idle_steps = 0; idle_steps < most_idle_climb_steps; ++idle_steps) {
      if (hessian_.rows() + 1 >= memory_) keep_lowest_modes();
      if (needs_refinement()) refine_lowest_mode();
      const double force = landscape_.norm(here_.force);
      if (force <= limits_.force_tolerance) return Stop::Force;
      if (outcome_.steps >= limits_.steps) return Stop::MaxSteps;
      if (outcome_.evaluations >= limits_.evaluations) return Stop::MaxEvaluations;
      if (!landscape_.begin_step()) return Stop::Interrupted;
      if (force < 0.5 * force_at_progress) {
        force_at_progress = force;
        idle_steps = 0;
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
  double trust_radius_;  // No atom moves farther than this in the next step.
  Index memory_ = 0;     // The basis is cut down when it has this many vectors.
  // The basis vectors v are `steps_`, and H v are `forces_`, with v_i . H v_j = delta_ij.
  std::vector<VectorXd> forces_, steps_;
  // The model of the Hessian and the present force are coordinates in that basis.
  MatrixXd hessian_;
  VectorXd force_;
  bool is_evaluated_here_ = true;
  double distance_since_refinement_ = 0.0;
  int step_of_refinement_ = 0;
  SearchOutcome outcome_;
};

}  // namespace

ClimbResult climb_to_saddle(Landscape &landscape, VectorXd &position, const VectorXd &direction,
                            const SearchLimits &limits, double first_move) {
  return Climber(landscape, position, limits, first_move).run(direction);
}

}  // namespace multipole_bc
