#include "host/host.h"

#include <cmath>

namespace multipole_bc {
namespace {

constexpr double probe_step = 1e-5;  // in bond lengths
constexpr int probes_per_site = 7;   // at rest, then plus and minus along each axis

// What the probes of one sublattice found, for each site around the moved atom.
struct Probe {
  Region ball;
  MatrixXd force_constants;  // column 3 n + i, row j: -d(force j on site n) / d(u i)
  Matrix3Xd energy_slopes;
  VectorXd energy_curvatures;  // averaged over the axes
  Eigen::Vector4d at_rest;     // force on the atom, and its energy

  Matrix3d phi(Index n) const { return force_constants.middleCols<3>(3 * n).transpose(); }
};

std::vector<Probe> run_probes(const Crystal &crystal, ForceField &force_field,
                              const Communicator &ranks) {
  const double step = probe_step * crystal.bond_length();
  const double radius = 2.0 * force_field.cutoff();
  std::vector<Probe> probes;
  for (const Vector3d &site : crystal.basis()) {
    const Region ball(crystal, site, radius);
    probes.push_back({ball, MatrixXd::Zero(3, 3 * ball.size()), Matrix3Xd::Zero(3, ball.size()),
                      VectorXd::Zero(ball.size()), Eigen::Vector4d::Zero()});
  }
  const int jobs = probes_per_site * crystal.sublattices();
  const int side = static_cast<int>(std::ceil(std::cbrt(jobs)));
  const auto axis_of = [](int job) { return (job % probes_per_site - 1) / 2; };
  const auto move_of = [&](int job) {
    return job % probes_per_site == 0 ? 0.0 : (job % probes_per_site % 2 == 1 ? step : -step);
  };

  Cluster batch;
  for (int job = ranks.rank(); job < jobs; job += ranks.size()) {
    const int a = job / probes_per_site;
    const Vector3i place(job % side, job / side % side, job / (side * side));
    const Vector3d offset = 3.0 * radius * place.cast<double>();
    probes[a].ball.for_owned([&](const Site &site, Index, Vector3d x) {
      if (site.basis == a && site.cell.isZero()) x[axis_of(job)] += move_of(job);
      batch.add(x + offset, crystal.types()[site.basis]);
    });
  }
  const Response response = force_field.evaluate(batch);

  Index first = 0;
  for (int job = ranks.rank(); job < jobs; job += ranks.size()) {
    const int a = job / probes_per_site;
    Probe &probe = probes[a];
    if (move_of(job) == 0.0) {
      const Index moved = first + probe.ball.number({Vector3i::Zero(), a});
      probe.at_rest << response.forces.col(moved), response.energies[moved];
    } else {
      const double weight = 0.5 / move_of(job);
      for (Index n = 0; n < probe.ball.size(); ++n) {
        probe.force_constants.col(3 * n + axis_of(job)) -= weight * response.forces.col(first + n);
        probe.energy_slopes(axis_of(job), n) += weight * response.energies[first + n];
      }
    }
    probe.energy_curvatures +=
        (move_of(job) == 0.0 ? -6.0 : 1.0) * response.energies.segment(first, probe.ball.size());
    first += probe.ball.size();
  }
  for (Probe &probe : probes) {
    ranks.sum_each(probe.force_constants);
    ranks.sum_each(probe.energy_slopes);
    ranks.sum_each(probe.energy_curvatures);
    probe.energy_curvatures /= 3.0 * step * step;
    ranks.sum_each(probe.at_rest);
  }
  return probes;
}

// Each bond is averaged with its reverse, and the site's own term follows from the sum rule.
std::vector<ForceConstants::Bond> bonds_from(const std::vector<Probe> &probes, int a) {
  const Probe &probe = probes[a];
  const Site own{Vector3i::Zero(), a};
  double largest = 0.0;
  for (const Probe &any : probes) {
    largest = std::max(largest, any.force_constants.cwiseAbs().maxCoeff());
  }
  std::vector<ForceConstants::Bond> bonds{{own, Vector3d::Zero(), Matrix3d::Zero()}};
  probe.ball.for_owned([&](const Site &site, Index n, const Vector3d &rho) {
    const Probe &other = probes[site.basis];
    const Index reverse = other.ball.number({-site.cell, a});
    if (n == probe.ball.number(own) || reverse < 0) return;
    Matrix3d phi = 0.5 * (probe.phi(n) + other.phi(reverse).transpose());
    if (probes.size() == 1) phi = symmetric_part(phi);  // every site is a centre of inversion
    if (phi.cwiseAbs().maxCoeff() <= 2e-10 * largest) return;  // round-off
    bonds.front().phi -= phi;
    bonds.push_back({site, rho, phi});
  });
  return bonds;
}

}  // namespace

Host probe_host(const Crystal &crystal, ForceField &force_field, const Communicator &ranks) {
  const std::vector<Probe> probes = run_probes(crystal, force_field, ranks);
  const Index count = crystal.sublattices();
  Host host{crystal, force_field.cutoff(), {}, VectorXd(count), VectorXd(3 * count), {}};
  Matrix3d virial = Matrix3d::Zero();
  for (int a = 0; a < count; ++a) {
    host.force_constants.bonds.push_back(bonds_from(probes, a));
    host.basis_forces.segment<3>(Index{3} * a) = probes[a].at_rest.head<3>();
    host.energy_stiffness += probes[a].energy_curvatures.sum() / static_cast<double>(count);
    host.site_energies[a] = probes[a].at_rest[3];
    probes[a].ball.for_owned([&](const Site &, Index n, const Vector3d &rho) {
      virial -= probes[a].energy_slopes.col(n) * rho.transpose();
    });
  }
  host.stress = symmetric_part(virial) / crystal.cell_volume();
  return host;
}

}  // namespace multipole_bc
