#pragma once

#include <exception>

#include "parallel/communicator.h"
#include "support/algebra.h"

// The energy landscape, which is all that the solvers know of a crystal. The solvers are described
// in docs/method.md, "The solver", "Unstable modes" and "Barriers".
namespace multipole_bc {

// The lengths that set how far a solver moves atoms, in the unit of the positions.
struct LengthScales {
  // A longer step could carry an atom over a barrier. The value was chosen by trial.
  static constexpr double longest_move_in_bonds = 0.08;

  double bond_length = 1.0;
  double difference = 1e-6;  // The Hessian is a finite difference of forces over this move.
  bool is_central = false;   // Whether that move is so long that it needs a central difference.

  // No step of a solver moves an atom farther than this.
  double longest_move() const { return longest_move_in_bonds * bond_length; }
};

// An energy as a function of a position vector, with a preconditioner and the norms that all
// solvers use.
//
// Each rank holds a part of every vector, and all ranks call each function together. A force has
// three entries for each atom. A position, or a step between positions, starts with the same
// entries. It may go on with quantities that follow the atoms linearly, such as the displacements
// of the clamped shell.
class Landscape {
 public:
  // What is known of the landscape at one position.
  struct Point {
    VectorXd force;
    double energy = 0.0;
    double energy_noise = 0.0;  // Smaller differences of the energy are round-off.
  };

  explicit Landscape(const LengthScales &scales = {},
                     const Communicator &ranks = Communicator::alone())
      : scales_(scales), ranks_(ranks) {}
  virtual ~Landscape() = default;

  virtual Point evaluate(const VectorXd &position) = 0;
  // Evaluates at position + length * step. An override can save the memory of that sum.
  virtual Point evaluate_along(const VectorXd &position, const VectorXd &step, double length) {
    return evaluate(position + length * step);
  }
  // Returns the step G * force, where the preconditioner G approximates the inverse Hessian.
  virtual VectorXd precondition(VectorXd force) = 0;
  // Returns the atoms' entries of a step, in the layout of a force. An entry that several ranks
  // hold is zero on all but one, so that a sum over the ranks counts it once.
  virtual VectorXd as_force(const VectorXd &step) const { return step; }
  // Projects a force onto the symmetry that every step keeps.
  virtual VectorXd symmetric_part(const VectorXd &force) const { return force; }
  // A solver calls these around each step. It stops if begin_step() returns false.
  virtual bool begin_step() { return true; }
  virtual void end_step(double /*energy_drop*/, double /*force_squared*/) {}

  const LengthScales &scales() const { return scales_; }
  const Communicator &ranks() const { return ranks_; }

  // The inner product of a force and a step, over all ranks.
  double work(const VectorXd &force, const VectorXd &step) const {
    return ranks_.sum(force.dot(step.head(force.size())));
  }
  // The two-norms, over all atoms, of a force and of a step.
  double norm(const VectorXd &force) const { return std::sqrt(work(force, force)); }
  double length(const VectorXd &step) const { return norm(as_force(step)); }
  // The longest distance by which the step moves any atom.
  double largest_move(const VectorXd &step) const;
  // Returns G * force, scaled so that its largest move is `move`.
  VectorXd step_along(const VectorXd &force, double move);
  // Returns the Hessian at `position` times `step`, from one or two evaluations. `force` is the
  // force at `position`.
  VectorXd hessian_times(const VectorXd &step, const VectorXd &position, const VectorXd &force);

 private:
  LengthScales scales_;
  const Communicator &ranks_;
};

// A search that has no result until it ends throws this, on all ranks, if begin_step() stops it.
struct Interruption : std::exception {};

// Passes the calls on to another landscape. A derived class overrides the few that it changes.
class LandscapeView : public Landscape {
 public:
  explicit LandscapeView(Landscape &whole)
      : Landscape(whole.scales(), whole.ranks()), whole_(whole) {}

  Point evaluate(const VectorXd &position) override { return whole_.evaluate(position); }
  VectorXd precondition(VectorXd force) override { return whole_.precondition(std::move(force)); }
  VectorXd as_force(const VectorXd &step) const override { return whole_.as_force(step); }
  VectorXd symmetric_part(const VectorXd &force) const override {
    return whole_.symmetric_part(force);
  }
  bool begin_step() override { return whole_.begin_step(); }
  void end_step(double energy_drop, double force_squared) override {
    whole_.end_step(energy_drop, force_squared);
  }

 private:
  Landscape &whole_;
};

// A solution of K v = curvature * H v, where K is the Hessian and H the inverse of the
// preconditioner. The curvature has no unit, and the waves of the perfect host have the value 1.
struct Mode {
  VectorXd force;  // This is H v, normalised so that v . H v = 1.
  double curvature = 0.0;
};

}  // namespace multipole_bc
