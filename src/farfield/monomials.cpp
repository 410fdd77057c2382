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

int Monomials::degree_of(Index monomial) {
  int degree = 0;
  while (count_below(degree + 1) <= monomial) ++degree;
  return degree;
}

// Within a degree, the monomials are in the order of q + r, and then of r.
std::vector<Monomials::Product> Monomials::products(int max_degree) {
  std::vector<Vector3i> powers;  // Each has the degree, q + r and r.
  for (int degree = 0; degree <= max_degree; ++degree) {
    for (int rest = 0; rest <= degree; ++rest) {
      for (int r = 0; r <= rest; ++r) powers.emplace_back(degree, rest, r);
    }
  }
  std::vector<Product> list;
  for (Index first = 0; first < count_below(max_degree + 1); ++first) {
    for (Index second = 0; second < count_below(max_degree + 1 - powers[first][0]); ++second) {
      const Vector3i sum = powers[first] + powers[second];
      list.push_back({first, second, count_below(sum[0]) + sum[1] * (sum[1] + 1) / 2 + sum[2]});
    }
  }
  return list;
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
