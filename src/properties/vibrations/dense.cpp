#include "properties/vibrations/dense.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

#include "host/batch.h"
#include "support/expect.h"

namespace multipole_bc {
namespace {

// The factorisations take this many columns at a time, which by trial is fastest.
constexpr Index panel_width = 128;
// All curvatures but a few are near 1, so Lanczos's method finds the low ones in this many steps.
constexpr Index lanczos_steps = 60;
// It has used up its space if a new vector is this short.
constexpr double exhausted = 1e-10;
// Inverse iteration starts this far from an eigenvalue, as a share of the largest eigenvalue.
constexpr double beside_eigenvalue = 1e-10;

VectorXd patternless(Index size) { return random_moves(size / 3 + 1, 1).reshaped().head(size); }

// This is Cholesky's method in panels. A pivot that is not positive definite is diagonalised, and
// its negative eigenvalues are those of the whole matrix, by Sylvester's law of inertia.
LogDeterminant log_determinant(MatrixXd &lower) {
  LogDeterminant result;
  for (Index first = 0; first < lower.rows(); first += panel_width) {
    const Index width = std::min(panel_width, lower.rows() - first);
    const Index left = lower.rows() - first - width;
    const MatrixXd pivot = lower.block(first, first, width, width).selfadjointView<Eigen::Lower>();
    MatrixXd panel = lower.block(first + width, first, left, width);
    Index negatives = 0;
    if (const Eigen::LLT<MatrixXd> factor(pivot); factor.info() == Eigen::Success) {
      result.value += 2.0 * factor.matrixLLT().diagonal().array().log().sum();
      factor.matrixU().solveInPlace<Eigen::OnTheRight>(panel);
    } else {
      const Eigenpairs pairs = eigenpairs(pivot);
      negatives = (pairs.values.array() < 0.0).count();
      result.value += pairs.values.array().abs().log().sum();
      panel = panel * pairs.vectors * pairs.values.array().abs().rsqrt().matrix().asDiagonal();
    }
    result.negatives += static_cast<int>(negatives);
    if (left == 0) break;
    auto rest = lower.bottomRightCorner(left, left).selfadjointView<Eigen::Lower>();
    if (negatives > 0) rest.rankUpdate(panel.leftCols(negatives), 1.0);
    if (negatives < width) rest.rankUpdate(panel.rightCols(width - negatives), -1.0);
  }
  return result;
}

VectorXd eigenvalues_of_tridiagonal(const VectorXd &diagonal, const VectorXd &beside) {
  const double scale = largest_entry(diagonal);
  return scale *
         Eigen::SelfAdjointEigenSolver<MatrixXd>()
             .computeFromTridiagonal(diagonal / scale, beside / scale, Eigen::EigenvaluesOnly)
             .eigenvalues();
}

// Returns the eigenvector of a tridiagonal matrix whose eigenvalue is nearest to `shift`.
VectorXd vector_of_tridiagonal(const VectorXd &diagonal, const VectorXd &beside, double shift) {
  VectorXd pivots = diagonal.array() - shift, vector = patternless(diagonal.size());
  const Index last = diagonal.size() - 1;
  for (Index n = 1; n <= last; ++n) pivots[n] -= beside[n - 1] * beside[n - 1] / pivots[n - 1];
  for (int round = 0; round < 2; ++round) {
    for (Index n = 1; n <= last; ++n) vector[n] -= beside[n - 1] / pivots[n - 1] * vector[n - 1];
    vector[last] /= pivots[last];
    for (Index n = last - 1; n >= 0; --n)
      vector[n] = (vector[n] - beside[n] * vector[n + 1]) / pivots[n];
    vector.normalize();
  }
  return vector;
}

}  // namespace

NestedDeterminants::NestedDeterminants(MatrixXd green)
    : factor_(std::move(green)), inverse_(MatrixXd::Zero(factor_.rows(), factor_.rows())) {
  const Eigen::LLT<Eigen::Ref<MatrixXd>> in_place(factor_);
  expect(in_place.info() == Eigen::Success, "the Green's function of a stable host is positive");
}

// With G = L L^T, the inverse of a corner is the sum of r^T r over the first rows r of 1 / L.
LogDeterminant NestedDeterminants::with(MatrixXd change) {
  const Index size = change.rows();
  expect(size >= done_ && size <= factor_.rows(), "the corners grow");
  while (done_ < size) {
    const Index count = std::min(panel_width, size - done_);
    done_ += count;
    MatrixXd rows = MatrixXd::Zero(done_, count);
    rows.bottomRows(count).setIdentity();
    factor_.topLeftCorner(done_, done_)
        .transpose()
        .triangularView<Eigen::Upper>()
        .solveInPlace(rows);
    inverse_.topLeftCorner(done_, done_).selfadjointView<Eigen::Lower>().rankUpdate(rows, 1.0);
  }
  change += inverse_.topLeftCorner(size, size);
  LogDeterminant result = log_determinant(change);
  result.value += 2.0 * factor_.diagonal().head(size).array().log().sum();
  return result;
}

// V G is symmetric in the metric G, so Lanczos's method needs no inverse.
VectorXd lowest_curvatures(const MatrixXd &green, const MatrixXd &change, double limit) {
  const Index size = change.rows(), most = std::min(lanczos_steps, size);
  const auto corner = green.topLeftCorner(size, size);
  MatrixXd forces(size, most), moves(size, most);
  VectorXd diagonal(most), lengths(most), force = change * patternless(size);
  Index count = 0;
  for (; count < most; ++count) {
    const VectorXd move = corner * force;
    lengths[count] = std::sqrt(std::max(force.dot(move), 0.0));
    if (lengths[count] <= (count > 0 ? exhausted : 0.0)) break;
    forces.col(count) = force / lengths[count];
    moves.col(count) = move / lengths[count];
    force = change * moves.col(count);
    diagonal[count] = 1.0 + force.dot(moves.col(count));
    for (int round = 0; round < 2; ++round) {
      force -= forces.leftCols(count + 1) * (moves.leftCols(count + 1).transpose() * force);
    }
  }
  if (count == 0) return VectorXd::Ones(1);
  const VectorXd all =
      eigenvalues_of_tridiagonal(diagonal.head(count), lengths.segment(1, count - 1));
  return all.head(std::max<Index>(1, (all.array() < limit).count()));
}

Eigenpairs eigenpairs_where(const MatrixXd &matrix, const std::function<bool(double)> &is_wanted) {
  if (matrix.size() == 0) return {};
  const Eigen::Tridiagonalization<MatrixXd> reduced(matrix);
  const VectorXd diagonal = reduced.diagonal(), beside = reduced.subDiagonal();
  const VectorXd all = eigenvalues_of_tridiagonal(diagonal, beside);
  std::vector<double> wanted;
  std::copy_if(all.begin(), all.end(), std::back_inserter(wanted), is_wanted);
  const auto count = static_cast<Index>(wanted.size());
  Eigenpairs pairs{Eigen::Map<const VectorXd>(wanted.data(), count),
                   MatrixXd(matrix.rows(), count)};
  if (count == 0) return pairs;
  for (Index n = 0; n < count; ++n) {
    pairs.vectors.col(n) =
        vector_of_tridiagonal(diagonal, beside, wanted[n] + beside_eigenvalue * largest_entry(all));
  }
  pairs.vectors.applyOnTheLeft(reduced.matrixQ());
  return pairs;
}

}  // namespace multipole_bc
