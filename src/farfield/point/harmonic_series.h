#pragma once

#include <functional>
#include <vector>

#include "support/algebra.h"

namespace multipole_bc {

// The field in real space whose transform is a sum of terms (i|k|)^d f_d(k/|k|), with f_d real and
// of the parity of d. Term d falls as r^(-3-d). Each f_d is expanded in spherical harmonics, which
// transform one by one, so no derivative is ever taken.
class HarmonicSeries {
 public:
  struct Spectrum {
    std::vector<int> powers;  // d
    Index components = 0;
    double cell_volume = 0.0;
    // For a unit vector: f_d, one column for each power. Several threads may call it at once.
    std::function<MatrixXd(const Vector3d &)> sample;
  };

  static constexpr int usual_degree = 24;  // enough for a nearly isotropic host
  static constexpr int max_degree = 144;

  // Takes as many harmonics as give the relative `tolerance` at and beyond `radius`.
  HarmonicSeries(const Spectrum &spectrum, double radius, double tolerance,
                 int first_degree = usual_degree);

  int degree() const { return degree_; }
  // Relative; above the tolerance only for a host so anisotropic that max_degree is too few.
  double truncation_error() const { return truncation_error_; }

  // The root mean square over directions, up to a constant, of term `power`. Zero if it has none.
  double size_at(int power, double radius) const;

  // One row for each point, none of them zero, with `count` of the components.
  MatrixXd evaluate(const std::vector<Vector3d> &points, Index first, Index count) const;
  // Likewise, into the given columns of `values`, which has those rows: column c gets component
  // `first` + c.
  void evaluate(const std::vector<Vector3d> &points, Index first, const std::vector<Index> &columns,
                MatrixXd &values) const;

  // The coefficients of one order m, for its cosine or its sine, at every other degree.
  struct Run {
    int order, first_degree, last_degree;
    bool is_sine;
    std::size_t first;  // in the term's `packed`
  };

 private:
  class Evaluator;
  struct Term {
    int power;
    MatrixXd coefficients;  // column l (l + 1) + m, with m < 0 for the sines; until packed
    VectorXd sizes;         // of the coefficients of each degree
    // Those that are not zero: for each component, by rising order.
    std::vector<std::vector<Run>> runs;
    std::vector<double> packed;

    void pack(double noise);
    int degree_above(double least) const;
  };

  void expand(const Spectrum &spectrum, int degree);
  double leading_size(double radius) const;

  std::vector<Term> terms_;
  MatrixXd recurrence_;
  int degree_ = 0;
  double tolerance_, truncation_error_ = 0.0;
};

}  // namespace multipole_bc
