#include "search/trial_cluster.h"

#include <cmath>

#include "lattice/near_points.h"
#include "model/site_cluster.h"

namespace multipole_bc {
namespace {

// The numbers in this block were chosen by trial.
// A trial ends at this share of the force scale, which is about 0.02 eV/Å in a metal. It may take
// so many evaluations, and steps of so many bond lengths.
constexpr double trial_force = 6e-4;
constexpr int most_trial_evaluations = 150;
constexpr double longest_trial_step = 0.12;
// The preconditioner is a network of springs between atoms within this many neighbour distances.
// They soften exponentially at this rate, and each atom is also held by this share of its springs.
constexpr double spring_range = 1.3;
constexpr double spring_decay = 3.0;
constexpr double anchoring = 0.05;
// Beyond this many free atoms, the network would cost more than it saves.
constexpr Index most_networked_atoms = 1500;

MatrixXd compliance_of(const CoreAtoms &core) {
  const Crystal &crystal = core.model().crystal();
  const Index count = core.free_count();
  if (count > most_networked_atoms) return {};
  const double length = neighbour_distance(crystal);
  const NearPoints atoms(core.cluster().positions, spring_range * length, crystal.period());
  MatrixXd springs = MatrixXd::Zero(count, count);
  for (Index n = 0; n < count; ++n) {
    atoms.for_near(core.cluster().positions[n], [&](Index other, double distance) {
      if (other == n) return;
      const double spring = std::exp(spring_decay * (1.0 - distance / length));
      springs(n, n) += spring;
      if (other < count) springs(n, other) -= spring;
    });
  }
  const double mean = springs.diagonal().mean();
  springs.diagonal().array() += anchoring * mean;
  return mean * springs.inverse();
}

}  // namespace

TrialCluster::TrialCluster(const CoreAtoms &core, const Resources &resources)
    : core_(core),
      force_field_(resources.force_field),
      all_ranks_(resources.ranks),
      monitor_(resources.monitor, Phase::Search),
      atoms_(core.cluster()),
      compliance_(compliance_of(core)) {
  const Shortcut shortcut = shortcut_for(core.model().host(), force_field_, all_ranks_);
  periodic_ = core.model().kind().periodic_cluster(force_field_, shortcut, all_ranks_);
  if (!periodic_) held_ = force_field_.hold(atoms_);
  at_start_ = respond();
  force_field_.mute(true);
}

Response TrialCluster::respond() {
  return periodic_ ? periodic_->evaluate(atoms_, 0.0) : held_->evaluate(atoms_.positions);
}

// The ranks evaluate the force field together, so each says beforehand whether it still has work.
bool TrialCluster::does_any_rank_go_on(bool goes_on) {
  monitor_.go_on();
  return all_ranks_.any(goes_on);
}

Landscape::Point TrialCluster::evaluate(const VectorXd &position) {
  const Index count = core_.free_count();
  for (Index n = 0; n < count; ++n) atoms_.positions[n] = position.segment<3>(3 * n);
  does_any_rank_go_on(true);
  const Response response = respond();
  last_forces_ = response.forces - at_start_.forces;
  last_forces_.bottomRows(3 - core_.model().kind().rules().dimensions).setZero();
  last_energy_ = (response.energies - at_start_.energies).sum();
  for (Index n = 0; n < count; ++n)
    last_energy_ += at_start_.forces.col(n).dot(atoms_.positions[n] - core_.cluster().positions[n]);
  return {last_forces_.leftCols(count).reshaped(), last_energy_,
          core_.model().host().noticeable_energy()};
}

VectorXd TrialCluster::precondition(VectorXd force) {
  force /= core_.model().host().force_constants.stiffness();
  if (compliance_.size() == 0) return force;
  const MatrixXd forces = force.reshaped(3, core_.free_count());
  return (forces * compliance_).reshaped();
}

VectorXd TrialCluster::relax_one(const std::vector<Vector3d> &start) {
  const Host &host = core_.model().host();
  const Index count = core_.free_count();
  SearchState state{Eigen::Map<const VectorXd>(start.front().data(), 3 * count), {}};
  minimize_quasi_newton(
      *this, state,
      {0.0, trial_force * host.force_scale(), most_trial_evaluations, most_trial_evaluations},
      longest_trial_step * host.crystal.bond_length());
  VectorXd packed(3 * atoms_.size() + 1);
  packed << state.position, last_forces_.rightCols(atoms_.size() - count).reshaped(), last_energy_;
  return packed;
}

std::vector<RelaxedTrial> TrialCluster::relax(const std::vector<std::vector<Vector3d>> &starts) {
  const Index count = core_.free_count(), shell = atoms_.size() - count;
  MatrixXd ends = MatrixXd::Zero(3 * atoms_.size() + 1, static_cast<Index>(starts.size()));
  for (Index n = all_ranks_.rank(); n < ends.cols(); n += all_ranks_.size())
    ends.col(n) = relax_one(starts[n]);
  while (does_any_rank_go_on(false)) respond();
  all_ranks_.sum_each(ends);

  std::vector<RelaxedTrial> trials;
  for (const auto &end : ends.colwise()) {
    const double relief = core_.relief(end.segment(3 * count, 3 * shell).reshaped(3, shell));
    RelaxedTrial &trial = trials.emplace_back(
        RelaxedTrial{core_.cluster().positions, end[end.size() - 1] - relief, relief});
    for (Index n = 0; n < count; ++n) trial.positions[n] = end.segment<3>(3 * n);
  }
  return trials;
}

}  // namespace multipole_bc
