#include "farfield/core_links.h"

#include <Eigen/IterativeLinearSolvers>
#include <cmath>
#include <unordered_map>

namespace multipole_bc {
namespace {

// The vacant sites' displacements are solved to round-off. The cap on the steps is arbitrary.
constexpr double vacancy_tolerance = 1e-14;
constexpr int most_vacancy_steps = 1000;
// An extra atom is linked to the sites that are at most this many bond lengths farther away than
// the nearest one. The value was chosen by trial.
constexpr double link_range = 0.5;
// A site at that distance counts whatever the round-off, and gets this tiny weight.
constexpr double link_round_off = 1e-9;
constexpr double least_link_weight = 1e-12;

}  // namespace

void fill_vacant_sites(const Host &host, const Defect &defect, const Region &region, Field &u) {
  if (defect.vacant.empty()) return;
  const ForceConstants &constants = host.force_constants;
  const auto count = static_cast<int>(defect.vacant.size());
  std::unordered_map<Index, int> vacancy_at;
  for (int v = 0; v < count; ++v) vacancy_at[region.number(defect.vacant[v])] = v;

  VectorXd pull = VectorXd::Zero(Index{3} * count);
  std::vector<Eigen::Triplet<double>> entries;
  for (int v = 0; v < count; ++v) {
    const Site &site = defect.vacant[v];
    for (const auto &bond : constants.bonds[site.basis]) {
      const Site other{site.cell + bond.to.cell, bond.to.basis};
      if (region.number(other) < 0) continue;
      const auto vacancy = vacancy_at.find(region.number(other));
      if (vacancy != vacancy_at.end()) {
        for (int e = 0; e < 9 && vacancy->second <= v; ++e) {
          entries.emplace_back(3 * v + e % 3, 3 * vacancy->second + e / 3, bond.phi(e % 3, e / 3));
        }
      } else if (const Index n = region.owned_number(other); n >= 0) {
        pull.segment<3>(Index{3} * v) -= bond.phi * u.row(n).transpose();
      }
    }
  }
  region.ranks().sum_each(pull);
  Eigen::SparseMatrix<double> stiffness(pull.size(), pull.size());
  stiffness.setFromTriplets(entries.begin(), entries.end());
  // A direct solver's factors would be dense for a void, or for the slipped cylinder of a loop.
  Eigen::ConjugateGradient<Eigen::SparseMatrix<double>, Eigen::Lower> solver(stiffness);
  const VectorXd moves =
      solver.setTolerance(vacancy_tolerance).setMaxIterations(most_vacancy_steps).solve(pull);
  for (int v = 0; v < count; ++v) {
    const Index n = region.owned_number(defect.vacant[v]);
    if (n >= 0) u.row(n) = moves.segment<3>(Index{3} * v);
  }
}

void clear_vacant_sites(const Defect &defect, const Region &region, Field &u) {
  for (const Site &site : defect.vacant) {
    if (const Index n = region.owned_number(site); n >= 0) u.row(n).setZero();
  }
}

ExtraAtomLinks::ExtraAtomLinks(const Matrix3Xd &positions, const Region &free)
    : extras_(positions.cols()) {
  const ReferenceCrystal &crystal = free.crystal();
  for (Index e = 0; e < extras_; ++e) {
    const Vector3d x = positions.col(e);
    const double reach = distance_to_sites(crystal, x) + link_range * crystal.bond_length();
    const std::size_t first = links_.size();
    double sum = 0.0;
    Region(crystal, x, reach).for_owned([&](const Site &site, Index, const Vector3d &) {
      const double distance = crystal.shortest(crystal.place(site) - x).norm();
      if (free.number(site) < 0 || distance > (1.0 + link_round_off) * reach) return;
      links_.push_back(
          {e, site, std::pow(reach - distance, 2) + least_link_weight * reach * reach});
      sum += links_.back().weight;
    });
    for (std::size_t n = first; n < links_.size(); ++n) links_[n].weight /= sum;
  }
}

void ExtraAtomLinks::spread(const Matrix3Xd &forces, const Region &region, Field &sources) const {
  for (const Link &link : links_) {
    const Index n = region.owned_number(link.site);
    if (n >= 0) sources.row(n) += link.weight * forces.col(link.extra).transpose();
  }
}

Matrix3Xd ExtraAtomLinks::interpolate(const Region &region, const Field &u) const {
  Matrix3Xd moves = Matrix3Xd::Zero(3, extras_);
  for (const Link &link : links_) {
    const Index n = region.owned_number(link.site);
    if (n >= 0) moves.col(link.extra) += link.weight * u.row(n).transpose();
  }
  region.ranks().sum_each(moves);
  return moves;
}

}  // namespace multipole_bc
