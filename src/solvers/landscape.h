#pragma once

#include <exception>

#include "parallel/communicator.h"
#include "support/algebra.h"

namespace multipole_bc {

// What the solvers explore. Vectors are spread over the ranks. A position starts with one entry
// for each entry of the force, three for an atom, and may go on with quantities that move along
// linearly.
class Landscape {
 public:
  struct Point {
    VectorXd force;
    double energy = 0.0;
    double energy_noise = 0.0;  // round-off in differences of the energy
  };

  virtual ~Landscape() = default;
  virtual Point evaluate(const VectorXd &position) = 0;
  // The same at position + length * step, a vector that need not be formed.
  virtual Point evaluate_along(const VectorXd &position, const VectorXd &step, double length) {
    return evaluate(position + length * step);
  }
  // About the inverse Hessian times `force`, as a change of position.
  virtual VectorXd precondition(VectorXd force) = 0;
  // The atoms' entries of a step, with those that several ranks hold kept on one.
  virtual VectorXd as_force(const VectorXd &step) const { return step; }
  // The part of a force that has the symmetry which every step keeps.
  virtual VectorXd symmetric_part(const VectorXd &force) const { return force; }
  // False stops the search.
  virtual bool begin_step() { return true; }
  virtual void end_step(double /*energy_drop*/, double /*force_squared*/) {}
};

// Thrown on all ranks when the landscape stops a search that has no result until it ends.
struct Interruption : std::exception {};

// Passes every call on, for those that change a few.
class LandscapeView : public Landscape {
 public:
  explicit LandscapeView(Landscape &whole) : whole_(whole) {}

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

// The lengths by which atoms move.
struct Strides {
  double bond_length = 1.0;
  double difference = 1e-6;  // for a curvature, from forces
  bool is_central = false;   // that difference, if it is too long to be taken one way

  // A longer step could carry an atom over a barrier.
  double longest_move() const { return 0.08 * bond_length; }
};

// A landscape, with the measures that all solvers take of it. All ranks call these together.
struct Terrain {
  Landscape &landscape;
  Strides strides;
  const Communicator &ranks;

  double work(const VectorXd &force, const VectorXd &step) const {
    return ranks.sum(force.dot(step.head(force.size())));
  }
  double norm(const VectorXd &force) const { return std::sqrt(work(force, force)); }
  // The length of the longest move of an atom.
  double largest_move(const VectorXd &step) const;
  // Over all the atoms.
  double length(const VectorXd &step) const { return norm(landscape.as_force(step)); }
  // The step for `force`, scaled so that this is its largest move.
  VectorXd step_along(const VectorXd &force, double move) const;
  // The Hessian at `position`, where there is `force`, times `step`.
  VectorXd stiffness_along(const VectorXd &step, const VectorXd &position,
                           const VectorXd &force) const;
};

// A solution of K v = curvature * H v, with K the Hessian and H the preconditioner's inverse. The
// host's own waves have a curvature of one.
struct Mode {
  VectorXd force;  // H v, with v.H v = 1
  double curvature = 0.0;
};

}  // namespace multipole_bc
