#include "farfield/long_waves.h"

#include "host/elasticity.h"

namespace multipole_bc {
namespace {

// Sound waves are checked for stability in this many directions. The number was chosen by trial.
constexpr int checked_directions = 200;

// Returns the first `count` coefficients of a^-1 b, given the inverse of a's first coefficient.
Series divide(const MatrixXd &inverse, const Series &a, const Series &b, std::size_t count) {
  Series quotient;
  for (std::size_t n = 0; n < count; ++n) {
    MatrixXd rest = b[n];
    for (std::size_t m = 1; m <= n; ++m) rest.noalias() -= a[m] * quotient[n - m];
    quotient.emplace_back(inverse * rest);
  }
  return quotient;
}

// Subtracts a b from c. The constant term of a is taken as zero.
void subtract_product(Series &c, const Series &a, const Series &b) {
  for (std::size_t n = 1; n < c.size(); ++n) {
    for (std::size_t m = 1; m <= n; ++m) c[n].noalias() -= a[m] * b[n - m];
  }
}

Series block_of(const Series &series, Index row, Index column, Index rows, Index columns) {
  Series blocks;
  for (const MatrixXd &m : series) blocks.emplace_back(m.block(row, column, rows, columns));
  return blocks;
}

}  // namespace

LongWaves::LongWaves(const Host &host, int orders)
    : sublattices_(host.crystal.sublattices()),
      cell_volume_(host.crystal.cell_volume()),
      monomials_(orders + 1) {
  const Index size = Index{3} * sublattices_;
  modes_.resize(size, size);
  modes_.leftCols<3>() = Matrix3d::Identity().replicate(sublattices_, 1);
  modes_.rightCols(size - 3) = optical_modes(sublattices_);
  moments_.setZero(size * size, monomials_.size());
  VectorXd powers;
  for (Index a = 0; a < sublattices_; ++a) {
    for (const auto &bond : host.force_constants.bonds[a]) {
      monomials_.evaluate(bond.rho, powers);
      for (Index n = 0; n < powers.size(); ++n) {
        Eigen::Map<MatrixXd>(&moments_(0, n), size, size)
            .block<3, 3>(3 * a, Index{3} * bond.to.basis) += powers[n] * bond.phi;
      }
    }
  }
  for (Index n = 0; n < moments_.cols(); ++n) {
    Eigen::Map<MatrixXd> moment(&moments_(0, n), size, size);
    moment = modes_.transpose() * MatrixXd(moment) * modes_;
  }
  const Eigen::Map<const MatrixXd> zone_centre(moments_.data(), size, size);
  if (size > 3) {
    optical_compliance_ = least_squares(zone_centre.bottomRightCorner(size - 3, size - 3),
                                        MatrixXd::Identity(size - 3, size - 3));
  }
  const Matrix3Xd directions = spread_directions(checked_directions);
  for (const auto &direction : directions.colwise()) {
    if (!is_positive_definite(-acoustic(direction, {MatrixXd(size, 0)}).symbol.front())) {
      fail_unstable("sound_wave", Value::vector(direction, Unit::None));
    }
  }
}

LongWaves::Elimination LongWaves::eliminate(const Vector3d &direction,
                                            const Series &sources) const {
  const Index size = modes_.rows();
  const Index optical = size - 3;
  const std::size_t count = sources.size();
  const VectorXd weights = monomials_.taylor_weights(direction);
  Series symbol(count + 2, MatrixXd::Zero(size, size));
  for (int m = 0; m < static_cast<int>(symbol.size()); ++m) {
    if (optical == 0 && m % 2 == 1) continue;
    const Index first = Monomials::count_below(m);
    Eigen::Map<VectorXd>(symbol[m].data(), size * size).noalias() =
        moments_.middleCols(first, Monomials::count_of(m)) *
        weights.segment(first, Monomials::count_of(m));
  }
  if (optical == 0) return {{Series(symbol.begin() + 2, symbol.end()), sources}, {}, {}};

  Series by_mode;
  for (const MatrixXd &source : sources) by_mode.emplace_back(modes_.transpose() * source);
  const Index columns = sources.front().cols();
  const Series optical_symbol = block_of(symbol, 3, 3, optical, optical);
  const Series coupling = block_of(symbol, 0, 3, 3, optical);
  Series back_coupling = block_of(symbol, 3, 0, optical, 3);
  back_coupling.front().setZero();  // A rigid translation exerts no force.
  Elimination result{
      {block_of(symbol, 0, 0, 3, 3), block_of(by_mode, 0, 0, 3, columns)},
      divide(optical_compliance_, optical_symbol, block_of(by_mode, 3, 0, optical, columns), count),
      divide(optical_compliance_, optical_symbol, back_coupling, count + 2)};
  Series &reduced = result.acoustic.symbol;
  subtract_product(reduced, coupling, result.optical_from_acoustic);
  reduced.erase(reduced.begin(), reduced.begin() + 2);
  subtract_product(result.acoustic.source, coupling, result.optical_from_source);
  return result;
}

LongWaves::Acoustic LongWaves::acoustic(const Vector3d &direction, const Series &sources) const {
  return eliminate(direction, sources).acoustic;
}

Series LongWaves::solve(const Vector3d &direction, const Series &sources) const {
  const Elimination parts = eliminate(direction, sources);
  const Series &symbol = parts.acoustic.symbol;
  Series u =
      divide(Matrix3d(symbol.front()).inverse(), symbol, parts.acoustic.source, sources.size());
  if (sublattices_ == 1) return u;
  const Index optical = modes_.rows() - 3;
  Series shifts(u.size(), MatrixXd::Zero(optical, u.front().cols()));
  for (std::size_t n = 2; n < u.size(); ++n) shifts[n] = parts.optical_from_source[n - 2];
  subtract_product(shifts, parts.optical_from_acoustic, u);
  for (std::size_t n = 0; n < u.size(); ++n) {
    u[n] = MatrixXd(u[n].replicate(sublattices_, 1)) + modes_.rightCols(optical) * shifts[n];
  }
  return u;
}

}  // namespace multipole_bc
