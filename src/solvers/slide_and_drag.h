#pragma once

#include <vector>

#include "solvers/quasi_newton.h"

// The operations from which a path is made: a slide down to a minimum, and a drag of the atoms from
// one state towards another. See docs/method.md, "Finding the path".
namespace multipole_bc {

// A state on a path, with its energy.
struct Node {
  // A hump is a low maximum along the path whose saddle was not found.
  enum class Kind { Other, Saddle, Hump };

  VectorXd position;
  double energy = 0.0;
  // At a saddle, this is a force that pushes along the unstable mode.
  VectorXd uphill = {};
  Kind kind = Kind::Other;
};

// Returns whether two positions are so close, atom by atom, that they belong to the same minimum.
bool is_same_state(Landscape &landscape, const VectorXd &one, const VectorXd &other);

// Minimises from `position`. If the descent comes close to one of the `known` minima, it stops and
// returns that minimum. Throws Interruption if the landscape stops it.
Node descend_from(Landscape &landscape, VectorXd position, double force_tolerance,
                  const std::vector<const Node *> &known = {});
// Does the same from a saddle, on the side to which `force` pushes.
Node slide_from(Landscape &landscape, const VectorXd &saddle, const VectorXd &force,
                double force_tolerance, const std::vector<const Node *> &known = {});

// Relaxes all that the `holds` leave free. Each of them is a force, and the position does not move
// along it. The relaxation ends when the remaining force is `share` times the force on the holds.
VectorXd relaxed_around(Landscape &landscape, VectorXd position, const std::vector<VectorXd> &holds,
                        double share, double force_tolerance);

// The drag method: parallel hyperplanes lie across the way from one state to another, and the atoms
// relax within each plane. Only the leading atoms, which move most between the two states, define
// the planes' normal.
class DragPlanes : LandscapeView {
 public:
  DragPlanes(Landscape &landscape, const VectorXd &from, const VectorXd &to,
             double force_tolerance);

  // Returns the reaction coordinate, which is 0 at the first state and 1 at the second.
  double fraction_at(const VectorXd &position) const;
  // Moves a position onto the plane with the reaction coordinate `fraction`.
  VectorXd onto_plane(const VectorXd &position, double fraction) const {
    return position + (fraction - fraction_at(position)) * length_ * normal_step_;
  }
  const VectorXd &normal() const { return normal_; }

  struct PlaneMinimum {
    Node node;
    double slope;  // This is the derivative of the energy by the reaction coordinate.
  };
  // This value of `share` leaves an error of about 1.5% of the barrier.
  static constexpr double usual_share = 0.12;
  // Relaxes within the plane through `guess`, until the force in the plane is `share` times the
  // largest force along the normal so far. The energy is then too high by about share^2 times the
  // barrier.
  PlaneMinimum relax_in_plane(VectorXd guess, double share = usual_share);
  // Does the same in at most `steps` steps, each of which moves no atom farther than `move`.
  PlaneMinimum relax_a_little(VectorXd guess, int steps, double move);

 private:
  PlaneMinimum relax(VectorXd guess, double share, int steps, double move);
  Point evaluate(const VectorXd &position) override;
  bool begin_step() override;

  double force_tolerance_;
  // The normal is a unit force. Its step is G * normal, scaled so that normal . step = 1.
  VectorXd normal_, normal_step_;
  // These are normal . from, and normal . (to - from).
  double offset_, length_;
  // The history of L-BFGS on one plane also serves on the next.
  SearchState search_state_;
  // `along_` and `across_` are the last force along the normal and within the plane.
  double energy_ = 0.0, along_ = 0.0, across_ = 0.0, steepest_ = 0.0, share_ = 0.0;
};

}  // namespace multipole_bc
