#include "farfield/point/tails.h"

#include <cmath>

#include "farfield/windows.h"

namespace multipole_bc {
namespace {

// The next order in the strain falls faster by this power. Fitting it takes up most of the terms
// that the defect's size adds, too.
constexpr int next_order = 3;
// Of what the second power changes in the dipole, the part that may be wrong.
constexpr double leading_share = 0.5;
// Of the whole tail, for errors that all ways have in common.
constexpr double common_share = 0.02;

// Three ways to continue a sum. The first is used, and the others show how far it can be trusted.
struct Continuations {
  Continuations(const Domain &domain, int power)
      : best(over(domain, 0.75, {power, power + next_order})),
        wider(over(domain, 0.9, {power, power + next_order})),
        leading(over(domain, 0.5, {power})) {}

  // `share` is of the layer outside the free ball.
  static TailWeights over(const Domain &domain, double share, const std::vector<int> &powers) {
    const double outer = domain.sources.radius();
    return {outer - share * (outer - domain.free.radius()), outer, powers};
  }

  TailWeights best, wider, leading;
};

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

double error_of_dipole_tail(const Domain &domain, const Field &sources, const LongWaves &waves) {
  const Continuations ways(domain, dipole_decay);
  const auto difference_to = [&](const auto &other) {
    const Field change =
        weighted(domain.sources, sources, [&](double r) { return other(r) - ways.best(r); });
    return largest_entry(Multipoles::of(ForceMoments::of(domain.sources, change, 1), waves).dipole);
  };
  return std::max(difference_to(ways.wider), leading_share * difference_to(ways.leading)) +
         common_share * difference_to([](double) { return 1.0; });
}

// The cubic energy is minus a third of the work.
Tail tail_of_energy(const Domain &domain, const VectorXd &work) {
  const Continuations ways(domain, work_decay);
  Vector3d sums = Vector3d::Zero();
  domain.sources.for_owned([&](const Site &, Index n, const Vector3d &x) {
    const double r = x.norm();
    if (r <= domain.free.radius()) return;
    sums -=
        work[n] / 3.0 * Vector3d(ways.best(r) - 1.0, ways.wider(r) - 1.0, ways.leading(r) - 1.0);
  });
  domain.sources.ranks().sum_each(sums);
  return {sums[0], (sums.array() - sums[0]).abs().maxCoeff(), magnitude_beyond(domain, work) / 3.0};
}

}  // namespace multipole_bc
