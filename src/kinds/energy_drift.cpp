#include "kinds/energy_drift.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "host/batch.h"

namespace multipole_bc {
namespace {

// Ring number n lies around the radius |b| ring_ratio^n, so a term in r^-2 halves from ring to
// ring.
constexpr double ring_ratio = M_SQRT2;
// The windows of a crystal's sums hold as much as sharp ones of about 0.67 source radii. Of two
// rings that meet there, the outer one has this share of the source radius.
constexpr double ring_of_windows = 0.8;
// The numbers in this block are round choices.
// The drift is followed out to this many Burgers vectors, about 0.1 micrometres in a metal, and at
// least to this many source radii.
constexpr double farthest_burgers_vectors = 400.0;
constexpr double least_source_radii = 4.0;
// The range over this many of the last rings counts as one that no radius removes.
constexpr Index far_rings = 4;
// Within this many Burgers vectors, the strain is too large for a series in 1 / r to describe it.
constexpr double nearest_burgers_vectors = 12.0;
// Half a turn is sampled at this many angles. The other half has the opposite strains.
constexpr int strain_angles = 12;

// Returns the ball's atoms under a uniform displacement gradient, with their sublattices shifted.
Cluster strained(const Region &ball, const VolterraField &line, const Matrix3d &gradient) {
  Cluster atoms = atoms_of(ball);
  ball.for_owned([&](const Site &site, Index n, const Vector3d &x) {
    atoms.positions[n] += gradient * x;
    if (line.shifts.size() == 0) return;
    atoms.positions[n] += line.shifts.middleRows<3>(Index{3} * site.basis) * gradient.reshaped();
  });
  return atoms;
}

// Returns the energy per length and per unit of ln r that the potential has at this radius, beyond
// that of linear elasticity. Opposite strains cancel the odd orders.
double excess_prelog(const Model &model, double radius, ForceField &force_field) {
  const Host &host = model.host();
  const VolterraField &line = *model.crystal().dislocation();
  const Crystal bulk = host.crystal.bulk();
  std::vector<Matrix3d> gradients;
  double density = 0.0;
  for (int k = 0; k < strain_angles; ++k) {
    const double angle = pi * (k + 0.5) / strain_angles;
    const Vector3d outwards = line.axes * Vector3d(std::cos(angle), std::sin(angle), 0.0);
    const Matrix3d gradient = line.gradient(line.centre + radius * outwards);
    const Matrix3d strain = symmetric_part(gradient);
    gradients.insert(gradients.end(), {gradient, -gradient});
    density -= strain.cwiseProduct(model.medium()->elasticity().stress_under(strain)).sum() +
               gradient.cwiseProduct(gradient * host.stress).sum();
  }
  for (int a = 0; a < bulk.sublattices(); ++a) {
    const Region ball(bulk, bulk.basis()[a], host.range.reach);
    const Index middle = ball.number({Vector3i::Zero(), a});
    std::vector<Cluster> clusters;
    clusters.reserve(gradients.size());
    for (const Matrix3d &gradient : gradients) clusters.push_back(strained(ball, line, gradient));
    for (const Response &response :
         evaluate_apart(clusters, host.range.reach, force_field, model.ranks())) {
      density += (response.energies[middle] - host.site_energies[a]) / bulk.cell_volume();
    }
  }
  return pi * radius * radius * density / strain_angles;
}

// Returns the radius out to which the drift counts, in Burgers vectors. If the host was measured
// with a coarse step, smaller strains than that step only show the table's flaws.
double horizon_of(const Host &host) {
  const double step = host.roughness.step;
  return step > 0.0 ? std::min(farthest_burgers_vectors, 1.0 / (2.0 * pi * step))
                    : farthest_burgers_vectors;
}

int ring_at(double burgers_vectors) {
  return static_cast<int>(std::lround(std::log(burgers_vectors) / std::log(ring_ratio)));
}

}  // namespace

// Each sum over rings is continued to infinity as extrapolate() continues the windows. If the last
// two rings add d0 and d1, the two laws add 3 d1 - d0 and (5 d1 - d0) / 3 to the sum.
EnergyDrift::Ranges EnergyDrift::ranges_beyond(const Model &model, ForceField &force_field) {
  const Timers::Scope timing(model.timers(), Phase::Probing);
  const double burgers = model.crystal().dislocation()->burgers.norm();
  const double sources = model.domain().sources.radius() / burgers;
  const int first = ring_at(std::max(nearest_burgers_vectors, ring_of_windows * sources));
  const int last = ring_at(std::max(horizon_of(model.host()), least_source_radii * sources));
  for (int ring = first - 1; ring <= last; ++ring) {
    if (of_ring_.count(ring) > 0) continue;
    const double excess = excess_prelog(model, burgers * std::pow(ring_ratio, ring), force_field);
    of_ring_[ring] = std::log(ring_ratio) * excess;
  }
  Eigen::ArrayXd energies(last - first + 1);
  double sum = 0.0;
  for (int ring = first; ring <= last; ++ring) {
    sum += of_ring_[ring];
    energies[ring - first] = sum + (7.0 * of_ring_[ring] - 2.0 * of_ring_[ring - 1]) / 3.0;
  }
  const Eigen::ArrayXd far = energies.tail(std::min(far_rings, energies.size()));
  return {energies.maxCoeff() - energies.minCoeff(), far.maxCoeff() - far.minCoeff()};
}

}  // namespace multipole_bc
