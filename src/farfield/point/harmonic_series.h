#pragma once

#include <functional>
#include <vector>

#include "support/algebra.h"

namespace multipole_bc {

// A field in real space whose Fourier transform is a sum of terms (i|k|)^d f_d(k/|k|), where f_d is
// real and has the parity of d. Term d falls as r^(-3-d). Each f_d is expanded in spherical
// harmonics, whose transforms are known, so no derivative is ever taken. See docs/method.md, "The
// multipole predictor".
class HarmonicSeries {
 public:
  // The Fourier transform of the field.
  struct Spectrum {
    std::vector<int> powers;  // These are the values of d.
    Index components = 0;
    double cell_volume = 0.0;
    // Returns f_d for a unit vector, with a row for each component and a column for each power.
    // Several threads may call it at once.
    std::function<MatrixXd(const Vector3d &)> sample;
  };

  // The degree l of the harmonics starts at a value that is enough for a nearly isotropic host. Its
  // upper limit bounds the cost. Both were chosen by trial.
  static constexpr int usual_degree = 24;
  static constexpr int max_degree = 144;

  // Raises the degree until the series has the relative error `tolerance` at and beyond `radius`.
  HarmonicSeries(const Spectrum &spectrum, double radius, double tolerance,
                 int first_degree = usual_degree);

  int degree() const { return degree_; }
  // Returns the estimated relative error. It exceeds the tolerance only if the host is so
  // anisotropic that max_degree is too low.
  double truncation_error() const { return truncation_error_; }

  // Returns the root mean square over directions of the term d = `power`, up to a constant factor.
  // It is zero if the series has no such term.
  double size_at(int power, double radius) const;

  // Returns `count` components from `first` on, with one row for each point. No point may be the
  // origin.
  MatrixXd evaluate(const std::vector<Vector3d> &points, Index first, Index count) const;
  // Does the same into the given columns of `values`, which must have a row for each point. Column
  // c gets component `first` + c.
  void evaluate(const std::vector<Vector3d> &points, Index first, const std::vector<Index> &columns,
                MatrixXd &values) const;

  // A run holds the coefficients of cos(m phi) or sin(m phi) for one order m, at every other
  // degree.
  struct Run {
    int order, first_degree, last_degree;
    bool is_sine;
    std::size_t first;  // The run starts at this index of the term's `packed`.
  };

 private:
  class Evaluator;
  struct Term {
    int power;
    // Column l (l + 1) + m belongs to Y_lm, with m < 0 for the sines. pack() empties this matrix.
    MatrixXd coefficients;
    // For each degree, this is the norm of its coefficients in the largest component.
    VectorXd sizes;
    // Each component has the runs of its nonzero coefficients, by rising order.
    std::vector<std::vector<Run>> runs;
    std::vector<double> packed;

    // Moves the coefficients into runs, and drops those no larger than `noise`.
    void pack(double noise);
    // Returns the highest degree whose size exceeds `least`, or -1 if there is none.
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
