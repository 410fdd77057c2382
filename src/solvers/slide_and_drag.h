#pragma once

#include <vector>

#include "solvers/quasi_newton.h"

// The moves from which a path is made: down to a minimum, and across the way between two states.
namespace multipole_bc {

struct Node {
  enum class Kind { Other, Saddle, Hump };  // a hump is a low one whose saddle was not found

  VectorXd position;
  double energy = 0.0;
  VectorXd uphill = {};  // of a saddle: a force that pushes along its unstable mode
  Kind kind = Kind::Other;
};

// Whether no atom is so far from its place in the other that they could be different minima.
bool is_same_state(Landscape &landscape, const VectorXd &one, const VectorXd &other);

// Straight down from `position`, to one of the `known` minima or a new one.
Node descend_from(Landscape &landscape, VectorXd position, double force_tolerance,
                  const std::vector<const Node *> &known = {});
// The same from a saddle, on the side to which `force` pushes.
Node slide_from(Landscape &landscape, const VectorXd &saddle, const VectorXd &force,
                double force_tolerance, const std::vector<const Node *> &known = {});

// The planes across the way from one state to another. Only the atoms that move most define them.
class DragPlanes : LandscapeView {
 public:
  DragPlanes(Landscape &landscape, const VectorXd &from, const VectorXd &to,
             double force_tolerance);

  // Zero at the first state, and one at the second.
  double fraction_at(const VectorXd &position) const;
  VectorXd onto_plane(const VectorXd &position, double fraction) const {
    return position + (fraction - fraction_at(position)) * length_ * normal_step_;
  }
  const VectorXd &normal() const { return normal_; }

  struct PlaneMinimum {
    Node node;
    double slope;  // of the energy, by the fraction
  };
  // About the lowest point of the plane through `guess`: the force within it is a `share` of the
  // steepest along the way. That leaves about its square of the barrier.
  PlaneMinimum relax_in_plane(VectorXd guess, double share = 0.12);

 private:
  Point evaluate(const VectorXd &position) override;
  bool begin_step() override;

  double force_tolerance_;
  VectorXd normal_, normal_step_;  // a unit force, and its step scaled to unit work
  double offset_, length_;         // along the normal
  SearchState search_state_;       // what is learnt on one plane serves on the next
  double energy_ = 0.0, along_ = 0.0, across_ = 0.0, steepest_ = 0.0, share_ = 0.0;
};

}  // namespace multipole_bc
