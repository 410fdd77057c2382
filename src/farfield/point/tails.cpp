#include "farfield/point/tails.h"

#include <cmath>

#include "farfield/windows.h"

namespace multipole_bc {
namespace {

// The next order in the strain falls faster by this power of r. Its fit also absorbs most of the
// terms that the defect's size adds.
constexpr int next_order = 3;
// The defect's size adds a term that falls faster by this power. A fit with that term shows what
// the usual fit misses.
constexpr int size_order = 2;
// The change under that fit counts with this factor, in full from `points_of_large_defect` points
// on. Around a few points the fit would only magnify the lattice's graininess. Both values were
// chosen by trial.
constexpr double size_margin = 1.3;
constexpr double points_of_large_defect = 100.0;
// This fraction of what the next order changes in the dipole may be wrong. It was chosen by trial.
constexpr double leading_share = 0.5;
// This fraction of the whole tail covers the errors that all fits share. It was chosen by trial.
constexpr double common_share = 0.02;
// A smaller ball shows a part of those errors, so it needs less. This was set on the reference
// defects, and on seed 2028 of examples/error_bars.
constexpr double common_share_of_balls = 0.015;
// The fits use these outer fractions of the layer between the free radius and the radius of the
// sources. They were chosen by trial.
constexpr double usual_layer_share = 0.75, wide_layer_share = 0.9, narrow_layer_share = 0.5;
// This many smaller balls are compared, since one alone may agree by chance.
constexpr int peels = 3;

// Returns where the outer `share` of the layer between the free ball and the sources' edge begins.
double inner_radius_of(const Domain &domain, double share) {
  return domain.sources.radius() - share * (domain.sources.radius() - domain.free.radius());
}

// Fits that extrapolate a sum whose terms fall as r^-power. `best` gives the result, and the
// others show how far it can be trusted.
struct Extrapolations {
  Extrapolations(const Domain &domain, int power)
      : best(over(domain, usual_layer_share, {power, power + next_order})),
        wider(over(domain, wide_layer_share, {power, power + next_order})),
        leading(over(domain, narrow_layer_share, {power})),
        with_size_term(
            over(domain, wide_layer_share, {power, power + size_order, power + next_order})) {
    for (int n = 1; n <= peels; ++n) {
      const double peel = thickest_peel * domain.sources.crystal().spacing() * n / peels;
      peeled.emplace_back(inner_radius_of(domain, usual_layer_share) - peel,
                          domain.sources.radius() - peel, std::vector{power, power + next_order});
    }
  }

  // Returns the weights of a fit over the outer `share` of the layer outside the free ball.
  static TailWeights over(const Domain &domain, double share, const std::vector<int> &powers) {
    return {inner_radius_of(domain, share), domain.sources.radius(), powers};
  }

  TailWeights best, wider, leading, with_size_term;
  std::vector<TailWeights> peeled;  // These are the best fit on smaller balls.
};

// Returns the factor with which the change under the fit with the size term counts in the error.
double weight_of_size_term(double points) {
  return size_margin * std::min(1.0, points / points_of_large_defect);
}

// Extrapolates the sum of |work| beyond Domain::sources. The work is first summed within each cell,
// since the forces that shift sublattices against each other do next to no net work.
double magnitude_beyond(const Domain &domain, const VectorXd &work) {
  const Region &ball = domain.sources;
  const Crystal &crystal = ball.crystal();
  const double inner = 0.5 * (domain.free.radius() + ball.radius());
  // These are the sums of |work| and of its power law.
  Eigen::Vector2d sums = Eigen::Vector2d::Zero();
  ball.for_owned([&](const Site &site, Index, const Vector3d &x) {
    if (site.basis != 0 || x.norm() < inner) return;
    double in_cell = 0.0;
    for (int b = 0; b < crystal.sublattices(); ++b) {
      const Index n = ball.owned_number({site.cell, b});
      if (n < 0) return;
      in_cell += work[n];
    }
    sums += Eigen::Vector2d(std::abs(in_cell), std::pow(x.norm() / ball.radius(), -work_decay));
  });
  ball.ranks().sum_each(sums);
  const double cells_beyond =
      4.0 * pi / (work_decay - 3) * std::pow(ball.radius(), 3) / crystal.cell_volume();
  return sums[1] > 0.0 ? sums[0] / sums[1] * cells_beyond : 0.0;
}

}  // namespace

Field with_dipole_tail(const Domain &domain, const Field &sources) {
  return weighted(domain.sources, sources, Extrapolations(domain, dipole_decay).best);
}

double error_of_dipole_tail(const Domain &domain, const Field &sources, const LongWaves &waves,
                            double points) {
  const Extrapolations fits(domain, dipole_decay);
  const auto difference_to = [&](const auto &other) {
    const Field change =
        weighted(domain.sources, sources, [&](double r) { return other(r) - fits.best(r); });
    return largest_entry(Multipoles::of(ForceMoments::of(domain.sources, change, 1), waves).dipole);
  };
  const double among_fits =
      std::max({difference_to(fits.wider), leading_share * difference_to(fits.leading),
                weight_of_size_term(points) * difference_to(fits.with_size_term)});
  double among_balls = 0.0;
  // A thicker peel reaches into the near field, so each counts by its change per step.
  for (int n = 0; n < peels; ++n) {
    among_balls = std::max(among_balls, difference_to(fits.peeled[n]) / (n + 1));
  }
  const double tail = difference_to([](double) { return 1.0; });
  return std::max(among_fits + common_share * tail, among_balls + common_share_of_balls * tail);
}

// The anharmonic energy is cubic in the strain, so it is minus a third of the work.
Tail tail_of_energy(const Domain &domain, const VectorXd &work, double points) {
  const Extrapolations fits(domain, work_decay);
  using PerFit = Eigen::Array<double, 4 + peels, 1>;
  PerFit sums = PerFit::Zero();
  domain.sources.for_owned([&](const Site &, Index n, const Vector3d &x) {
    const double r = x.norm();
    if (r <= domain.free.radius()) return;
    PerFit weights;
    weights.head<4>() << fits.best(r), fits.wider(r), fits.leading(r), fits.with_size_term(r);
    for (int k = 0; k < peels; ++k) weights[4 + k] = fits.peeled[k](r);
    sums -= work[n] / 3.0 * (weights - 1.0);
  });
  domain.sources.ranks().sum_each(sums);
  PerFit differences = (sums - sums[0]).abs();
  differences[3] *= weight_of_size_term(points);
  return {sums[0], differences.maxCoeff(), magnitude_beyond(domain, work) / 3.0};
}

double inner_radius_of_tails(const Domain &domain) {
  return inner_radius_of(domain, usual_layer_share);
}

LeadingTails leading_tails(const Domain &domain, const Field &sources, const Field &u,
                           const LongWaves &waves) {
  const Region &ball = domain.sources;
  const auto beyond = [&](int power) {
    const TailWeights weights = Extrapolations::over(domain, usual_layer_share, {power});
    return weighted(ball, sources, [&](double r) { return weights.of_missing(r); });
  };
  return {Multipoles::of(ForceMoments::of(ball, beyond(dipole_decay), 1), waves).dipole,
          -ball.ranks().sum(beyond(work_decay).cwiseProduct(u).sum()) / 3.0};
}

}  // namespace multipole_bc
