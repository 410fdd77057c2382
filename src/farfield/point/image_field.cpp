#include "farfield/point/image_field.h"

#include <cmath>

#include "farfield/point/spherical_harmonics.h"

namespace multipole_bc {
namespace {

// Term t has the power 2 t - 2 of k. It falls as L^(-1 - 2 t) with the supercell's width L, and is
// a polynomial of degree 2 t. The odd powers cancel between opposite images.
constexpr int image_terms = AcousticWaves::order / 2 + 1;
constexpr int power_of_term(int t) { return 2 * t - 2; }

// The images alternate in sign, so their sum converges if it fades out smoothly. It does so as an
// error function of this width, about this many widths from the origin. The width is in
// antiperiodic edges. The sum is then good to about 1e-3.
constexpr double fade_width = 1.7, fade_middle = 2.8;
// The terms are compared at this share of the shortest edge, which is about where a far field ends,
// and in this many directions.
constexpr double compared_share = 0.3;
constexpr int compared_directions = 24;

using TermValues = Eigen::Matrix<double, Eigen::Dynamic, image_terms>;

// Returns the sums of Y_lm / r^(3 + d) over the images, with their signs. Each harmonic has a row,
// and each term a column.
TermValues sums_over_images(const Matrix3d &periods, int degree) {
  const double width = fade_width * periods.col(2).norm(), radius = 2.0 * fade_middle * width;
  const Vector3i most = (radius * periods.inverse().rowwise().norm()).cast<int>();
  std::vector<Vector3i> images;
  for (int i = 0; i <= most[0]; ++i) {
    for (int j = -most[1]; j <= most[1]; ++j) {
      for (int k = -most[2]; k <= most[2]; ++k) {
        const bool is_first_of_pair = std::array<int, 3>{i, j, k} > std::array<int, 3>{};
        if (is_first_of_pair && (periods * Vector3d(i, j, k)).norm() < radius) {
          images.emplace_back(i, j, k);
        }
      }
    }
  }
  Eigen::MatrixX3d directions(images.size(), 3);
  TermValues weights(images.size(), image_terms);
  for (Index n = 0; n < weights.rows(); ++n) {
    const Vector3d x = periods * images[n].cast<double>();
    directions.row(n) = x.normalized();
    // Near the origin this is two, since the image stands for its opposite too.
    const double weight = std::erfc(x.norm() / width - fade_middle);
    for (int t = 0; t < image_terms; ++t) {
      weights(n, t) =
          (images[n][2] % 2 == 0 ? weight : -weight) * std::pow(x.norm(), -3 - power_of_term(t));
    }
  }
  TermValues sums = TermValues::Zero(harmonic(degree, degree) + 1, image_terms);
  for_even_harmonics(directions, degree, [&](int l, int m, const VectorXd &values) {
    for (int t = 0; t < image_terms; ++t) sums(harmonic(l, m), t) = values.dot(weights.col(t));
  });
  return sums;
}

// Directions of k with weights. If the transform of a field is (i|k|)^d f(k/|k|), the weighted sum
// of f is minus the sum of that field over the images.
struct ImageQuadrature {
  ImageQuadrature(const Matrix3d &periods, int degree, double cell_volume) {
    const int rings = degree / 2 + 1, meridians = 2 * degree + 2;
    directions.resize(Index{rings} * meridians, 3);
    VectorXd areas(directions.rows());
    for (int ring = 0; ring < rings; ++ring) {
      const auto [z, weight] = gauss_node(ring, 2 * rings);
      const double across = std::sqrt(1.0 - z * z);
      for (int n = 0; n < meridians; ++n) {
        const double angle = 2.0 * pi * n / meridians;
        const Index row = Index{ring} * meridians + n;
        directions.row(row) << across * std::cos(angle), across * std::sin(angle), z;
        areas[row] = 4.0 * pi * weight / meridians;
      }
    }
    TermValues sums = sums_over_images(periods, degree);
    for (int l = 0; l <= degree; l += 2) {
      for (int t = 0; t < image_terms; ++t) {
        sums.col(t).segment(harmonic(l, -l), 2 * l + 1) *=
            -cell_volume * transform_factor(l, power_of_term(t));
      }
    }
    weights.setZero(directions.rows(), image_terms);
    for_even_harmonics(directions, degree, [&](int l, int m, const VectorXd &values) {
      for (int t = 0; t < image_terms; ++t) weights.col(t) += sums(harmonic(l, m), t) * values;
    });
    weights.array().colwise() *= areas.array();
  }

  Eigen::MatrixX3d directions;
  TermValues weights;
};

// Returns each term's derivatives at the origin, with a column for each monomial. A derivative is a
// factor q in the transform, so it takes its power from a lower term of g.
std::vector<MatrixXd> derivatives_of_terms(const AcousticWaves &waves, const Matrix3d &periods,
                                           const Monomials &monomials) {
  const ImageQuadrature rule(periods, waves.series().degree(), waves.cell_volume());
  std::vector<MatrixXd> terms(image_terms, MatrixXd::Zero(9, monomials.size()));
  VectorXd powers;
  for (Index n = 0; n < rule.directions.rows(); ++n) {
    const AcousticWaves::Green green = waves.green(rule.directions.row(n));
    monomials.evaluate(rule.directions.row(n), powers);
    for (int t = 0; t < image_terms; ++t) {
      for (int degree = 0; degree <= 2 * t; ++degree) {
        const Matrix3d part = rule.weights(n, t) * green[2 * t - degree];
        for (Index m = Monomials::count_below(degree); m < Monomials::count_below(degree + 1);
             ++m) {
          Eigen::Map<Matrix3d>(&terms[t](0, m)) += powers[m] * part;
        }
      }
    }
  }
  return terms;
}

// In a very anisotropic or dispersive host the terms begin to grow again. Returns the smallest term
// after the constant, at which the series is best cut off.
int smallest_term(const std::vector<MatrixXd> &terms, const Monomials &monomials, double radius) {
  VectorXd sizes = VectorXd::Zero(image_terms);
  const Matrix3Xd directions = spread_directions(compared_directions);
  for (Index n = 0; n < directions.cols(); ++n) {
    const VectorXd weights = monomials.taylor_weights(radius * directions.col(n));
    for (int t = 0; t < image_terms; ++t) sizes[t] += (terms[t] * weights).squaredNorm();
  }
  return static_cast<int>(std::min_element(sizes.begin() + 1, sizes.end()) - sizes.begin());
}

std::vector<MatrixXd> as_blocks(const MatrixXd &columns) {
  std::vector<MatrixXd> blocks;
  blocks.reserve(columns.cols());
  for (Index n = 0; n < columns.cols(); ++n) blocks.emplace_back(columns.col(n).reshaped(3, 3));
  return blocks;
}

// Returns the factor that a monomial gains if its vector is reversed.
double parity_of(Index monomial) { return Monomials::degree_of(monomial) % 2 == 0 ? 1.0 : -1.0; }

}  // namespace

ImageField::ImageField(std::shared_ptr<const AcousticWaves> waves, const Matrix3d &periods)
    : waves_(std::move(waves)) {
  const std::vector<MatrixXd> terms = derivatives_of_terms(*waves_, periods, monomials_);
  const double shortest = reduced_vectors(periods).colwise().norm().minCoeff();
  const int last = smallest_term(terms, monomials_, compared_share * shortest);
  MatrixXd sum = terms.front();
  for (int t = 1; t <= last; ++t) sum += terms[t];
  whole_ = as_blocks(sum);
  last_term_ = as_blocks(terms[last]);
  const Index size = waves_->amplitude(0).rows();
  Coefficients unit_forces(monomials_.size(), MatrixXd::Zero(size, size));
  unit_forces.front().setIdentity();
  between_sublattices_ = response(whole_, unit_forces);
}

ImageField::Coefficients ImageField::moments_of(const Region &region, const Field &sources,
                                                const Vector3d &centre) const {
  MatrixXd sums = MatrixXd::Zero(monomials_.size(), waves_->amplitude(0).rows());
  region.for_owned([&](const Site &site, Index n, const Vector3d &x) {
    const VectorXd weights = monomials_.taylor_weights(centre - region.centre() - x);
    for (Index c = 0; c < 3; ++c) sums.col(Index{3} * site.basis + c) += sources(n, c) * weights;
  });
  region.ranks().sum_each(sums);
  Coefficients moments;
  moments.reserve(sums.rows());
  for (Index n = 0; n < sums.rows(); ++n) moments.emplace_back(sums.row(n).transpose());
  return moments;
}

// The three loops apply U(-q)^T, the images' g, and U(q).
ImageField::Coefficients ImageField::response(const Coefficients &mean,
                                              const Coefficients &moments) const {
  const std::vector<Monomials::Product> products = Monomials::products(AcousticWaves::order);
  const Index columns = moments.front().cols();
  Coefficients on_cells(monomials_.size(), MatrixXd::Zero(3, columns)), of_cells = on_cells;
  for (const auto &[first, second, product] : products) {
    if (moments[second].isZero(0.0)) continue;
    on_cells[product] += parity_of(first) * waves_->amplitude(first).transpose() * moments[second];
  }
  for (const auto &[first, second, product] : products) {
    of_cells[first] += mean[product] * on_cells[second];
  }
  Coefficients of_sites(monomials_.size(), MatrixXd::Zero(moments.front().rows(), columns));
  for (const auto &[first, second, product] : products) {
    of_sites[first] += waves_->amplitude(second) * of_cells[product];
  }
  return of_sites;
}

void ImageField::add(const Region &from, const Field &sources, const Region &to, Field &u) const {
  const Coefficients polynomial = response(whole_, moments_of(from, sources, to.centre()));
  MatrixXd columns(monomials_.size(), polynomial.front().rows());
  for (Index n = 0; n < columns.rows(); ++n) columns.row(n) = polynomial[n].transpose();
  to.for_owned([&](const Site &site, Index n, const Vector3d &x) {
    const VectorXd weights = monomials_.taylor_weights(x);
    for (Index c = 0; c < 3; ++c) u(n, c) += columns.col(Index{3} * site.basis + c).dot(weights);
  });
}

MatrixXd ImageField::blocks(int a, int b, const std::vector<Vector3d> &distances) const {
  MatrixXd coefficients(monomials_.size(), 9), weights(monomials_.size(), distances.size());
  for (Index n = 0; n < coefficients.rows(); ++n) {
    const Matrix3d block = between_sublattices_[n].block<3, 3>(Index{3} * a, Index{3} * b);
    coefficients.row(n) = block.reshaped();
  }
  for (Index n = 0; n < weights.cols(); ++n)
    weights.col(n) = monomials_.taylor_weights(distances[n]);
  return weights.transpose() * coefficients;
}

double ImageField::energy_of_last_term(const Region &region, const Field &sources) const {
  const Coefficients moments = moments_of(region, sources, region.centre());
  const Coefficients polynomial = response(last_term_, moments);
  double work = 0.0;
  for (Index n = 0; n < monomials_.size(); ++n) {
    work += parity_of(n) * moments[n].cwiseProduct(polynomial[n]).sum();
  }
  return 0.5 * std::abs(work);
}

}  // namespace multipole_bc
