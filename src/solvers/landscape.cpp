#include "solvers/landscape.h"

namespace multipole_bc {

double Landscape::largest_move(const VectorXd &step) const {
  const VectorXd moves = as_force(step);
  return ranks_.max(largest_entry(moves.reshaped(3, moves.size() / 3).colwise().norm()));
}

VectorXd Landscape::step_along(const VectorXd &force, double move) {
  const VectorXd step = precondition(force);
  return move / largest_move(step) * step;
}

VectorXd Landscape::hessian_times(const VectorXd &step, const VectorXd &position,
                                  const VectorXd &force) {
  const double share = scales_.difference / largest_move(step);
  const VectorXd ahead = evaluate(position + share * step).force;
  if (!scales_.is_central) return (force - ahead) / share;
  return (evaluate(position - share * step).force - ahead) / (2.0 * share);
}

}  // namespace multipole_bc
