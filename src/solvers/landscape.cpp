#include "solvers/landscape.h"

namespace multipole_bc {

double Terrain::largest_move(const VectorXd &step) const {
  const VectorXd moves = landscape.as_force(step);
  return ranks.max(largest_entry(moves.reshaped(3, moves.size() / 3).colwise().norm()));
}

VectorXd Terrain::step_along(const VectorXd &force, double move) const {
  const VectorXd step = landscape.precondition(force);
  return move / largest_move(step) * step;
}

VectorXd Terrain::stiffness_along(const VectorXd &step, const VectorXd &position,
                                  const VectorXd &force) const {
  const double share = strides.difference / largest_move(step);
  const VectorXd ahead = landscape.evaluate(position + share * step).force;
  if (!strides.is_central) return (force - ahead) / share;
  return (landscape.evaluate(position - share * step).force - ahead) / (2.0 * share);
}

}  // namespace multipole_bc
