#include "farfield/monomials.h"

namespace multipole_bc {

Monomials::Monomials(int max_degree) : inverse_factorials_(count_below(max_degree + 1)) {
  std::vector<Vector3i> powers{Vector3i::Zero()};
  inverse_factorials_[0] = 1.0;
  for (Index earlier = 0; earlier < count_below(max_degree); ++earlier) {
    const Vector3i power = powers[earlier];
    const int last_axis = power[2] > 0 ? 2 : (power[1] > 0 ? 1 : 0);
    for (int axis = last_axis; axis < 3; ++axis) {
      inverse_factorials_[size()] = inverse_factorials_[earlier] / (power[axis] + 1);
      steps_.push_back({earlier, axis});
      powers.emplace_back(power + Vector3i::Unit(axis));
    }
  }
}

void Monomials::evaluate(const Vector3d &x, VectorXd &values) const {
  values.resize(size());
  values[0] = 1.0;
  Index n = 1;
  for (const Step &step : steps_) values[n++] = values[step.earlier] * x[step.axis];
}

VectorXd Monomials::taylor_weights(const Vector3d &x) const {
  VectorXd values;
  evaluate(x, values);
  return values.cwiseProduct(inverse_factorials_);
}

}  // namespace multipole_bc
