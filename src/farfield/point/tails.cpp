#include "farfield/point/tails.h"

#include <cmath>

#include "farfield/windows.h"

namespace multipole_bc {
namespace {

// The next order in the strain falls faster by this power. Fitting it takes up most of the terms
// that the defect's size adds, too.
constexpr int next_order = 3;
// The rest of those shows in a fit with their own power. Around a few points that fit would only
// magnify the lattice's graininess.
constexpr int size_order = 2;
constexpr double size_margin = 1.3;
constexpr double points_of_large_defect = 100.0;
// Of what the second power changes in the dipole, the part that may be wrong.
constexpr double leading_share = 0.5;
// Of the whole tail, for errors that all ways have in common.
constexpr double common_share = 0.02;

// Ways to continue a sum. The first is used, and the others show how far it can be trusted.
struct Continuations {
  Continuations(const Domain &domain, int power)
      : best(over(domain, 0.75, {power, power + next_order})),
        wider(over(domain, 0.9, {power, power + next_order})),
        leading(over(domain, 0.5, {power})),
        sized(over(domain, 0.9, {power, power + size_order, power + next_order})) {}

  // `share` is of the layer outside the free ball.
  static TailWeights over(const Domain &domain, double share, const std::vector<int> &powers) {
    const double outer = domain.sources.radius();
    return {outer - share * (outer - domain.free.radius()), outer, powers};
  }

  TailWeights best, wider, leading, sized;
};

// Of what the fit with the defect's size changes.
double share_of_sized(double points) {
  return size_margin * std::min(1.0, points / points_of_large_defect);
}

// Sites are taken cell by cell, since the forces that shift sublattices against each other do next
// to no net work.
double magnitude_beyond(const Domain &domain, const VectorXd &work) {
  const Region &ball = domain.sources;
  const Crystal &crystal = ball.crystal();
  const double inner = 0.5 * (domain.free.radius() + ball.radius());
  Eigen::Vector2d sums = Eigen::Vector2d::Zero();  // of the work, and of its power law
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
  return weighted(domain.sources, sources, Continuations(domain, dipole_decay).best);
}

double error_of_dipole_tail(const Domain &domain, const Field &sources, const LongWaves &waves,
                            double points) {
  const Continuations ways(domain, dipole_decay);
  const auto difference_to = [&](const auto &other) {
    const Field change =
        weighted(domain.sources, sources, [&](double r) { return other(r) - ways.best(r); });
    return largest_entry(Multipoles::of(ForceMoments::of(domain.sources, change, 1), waves).dipole);
  };
  return std::max({difference_to(ways.wider), leading_share * difference_to(ways.leading),
                   share_of_sized(points) * difference_to(ways.sized)}) +
         common_share * difference_to([](double) { return 1.0; });
}

// The cubic energy is minus a third of the work.
Tail tail_of_energy(const Domain &domain, const VectorXd &work, double points) {
  const Continuations ways(domain, work_decay);
  Eigen::Array4d sums = Eigen::Array4d::Zero();
  domain.sources.for_owned([&](const Site &, Index n, const Vector3d &x) {
    const double r = x.norm();
    if (r <= domain.free.radius()) return;
    const Eigen::Array4d weights(ways.best(r), ways.wider(r), ways.leading(r), ways.sized(r));
    sums -= work[n] / 3.0 * (weights - 1.0);
  });
  domain.sources.ranks().sum_each(sums);
  Eigen::Array4d differences = (sums - sums[0]).abs();
  differences[3] *= share_of_sized(points);
  return {sums[0], differences.maxCoeff(), magnitude_beyond(domain, work) / 3.0};
}

}  // namespace multipole_bc
