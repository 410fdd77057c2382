#include "farfield/force_moments.h"

namespace multipole_bc {
namespace {

// Fits a symmetric tensor T to each column of the samples, so that T[n, ..., n] is the sample in
// the direction n. Each tensor is returned as a column.
MatrixXd symmetric_tensors(const Matrix3Xd &directions, const MatrixXd &samples, int rank) {
  MatrixXd products = MatrixXd::Ones(directions.cols(), 1);
  for (int n = 0; n < rank; ++n) {
    MatrixXd longer(products.rows(), 3 * products.cols());
    for (Index c = 0; c < longer.cols(); ++c) {
      longer.col(c) = products.col(c / 3).cwiseProduct(directions.row(c % 3).transpose());
    }
    products = longer;
  }
  return least_squares(products, samples);
}

// Joins each group of three columns, which are the components of a force, into one column.
MatrixXd joined(const MatrixXd &tensors) {
  return Eigen::Map<const MatrixXd>(tensors.data(), 3 * tensors.rows(), tensors.cols() / 3);
}

}  // namespace

ForceMoments ForceMoments::with_net_force(const Region &region, const Field &sources, int highest) {
  const Monomials monomials(highest);
  const Index sublattices = region.crystal().sublattices();
  MatrixXd values = MatrixXd::Zero(3 * sublattices, monomials.size());
  VectorXd powers;
  region.for_owned([&](const Site &site, Index n, const Vector3d &x) {
    monomials.evaluate(x, powers);
    const Vector3d source = sources.row(n);
    for (Index p = 0; p < powers.size(); ++p) {
      values.block<3, 1>(Index{3} * site.basis, p) += powers[p] * source;
    }
  });
  region.ranks().sum_each(values);
  return {values};
}

ForceMoments ForceMoments::of(const Region &region, const Field &sources, int highest) {
  ForceMoments moments = with_net_force(region, sources, highest);
  Eigen::Map<Matrix3Xd> net_forces(moments.values.data(), 3, region.crystal().sublattices());
  net_forces.colwise() -= Vector3d(net_forces.rowwise().mean());
  return moments;
}

Series ForceMoments::along(const Vector3d &direction, int count) const {
  static const Monomials monomials(max_terms);
  const VectorXd weights = monomials.taylor_weights(-direction);
  Series series(count, MatrixXd::Zero(values.rows(), 1));
  for (int m = 0; m < count && Monomials::count_below(m) < values.cols(); ++m) {
    const Index first = Monomials::count_below(m);
    series[m] = values.middleCols(first, Monomials::count_of(m)) *
                weights.segment(first, Monomials::count_of(m));
  }
  return series;
}

// Moving one site by c adds S(z) c to the source, where S is the acoustic symbol. Moving several
// sites adds S(z) (c + z B n + ...). The reported moments are those for the c and B that make them
// smallest.
Multipoles Multipoles::of(const ForceMoments &moments, const LongWaves &waves) {
  // A symmetric tensor of rank three has ten entries, so these samples are ample.
  constexpr int sampled_directions = 40;
  const Matrix3Xd directions = spread_directions(sampled_directions);
  const Index count = directions.cols();
  MatrixXd first(count, 3), second(count, 3 + 9), third(count, 3 + 9 + 27);
  for (Index n = 0; n < count; ++n) {
    const auto [symbol, source] =
        waves.acoustic(directions.col(n), moments.along(directions.col(n), 4));
    first.row(n) = -source[1].transpose();
    second.row(n) << 2.0 * source[2].transpose(), 2.0 * symbol[0].reshaped().transpose();
    third.row(n).head(12) << -6.0 * source[3].transpose(), -6.0 * symbol[1].reshaped().transpose();
    for (Index axis = 0; axis < 3; ++axis) {
      third.row(n).segment(12 + 9 * axis, 9) = directions(axis, n) * symbol[0].reshaped();
    }
  }
  const MatrixXd seconds = joined(symmetric_tensors(directions, second, 2));
  const MatrixXd thirds = joined(symmetric_tensors(directions, third, 3));
  const VectorXd shift = least_squares(seconds.rightCols(3), seconds.col(0));
  const VectorXd shifted = thirds.col(0) - thirds.middleCols(1, 3) * shift;
  return {symmetric_part(symmetric_tensors(directions, first, 1)),
          seconds.col(0) - seconds.rightCols(3) * shift,
          shifted - thirds.rightCols(9) * least_squares(thirds.rightCols(9), shifted)};
}

}  // namespace multipole_bc
