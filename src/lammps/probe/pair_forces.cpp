#include "lammps/probe/pair_forces.h"

#include <utility>

#include "atom.h"
#include "diagnostics/failure.h"
#include "domain.h"
#include "fix.h"
#include "force.h"
#include "lammps/probe/pair_styles.h"
#include "modify.h"
#include "neighbor.h"
#include "pair.h"
#include "update.h"
#include "utils.h"

namespace multipole_bc {

namespace {

// A neighbour list has only these bits for the index of an atom.
constexpr int most_atoms_of_rank = NEIGHMASK;

}  // namespace

Eigen::Map<Matrix3Xd> all_positions(LAMMPS_NS::LAMMPS *lmp) {
  const Index count = lmp->atom->nlocal + lmp->atom->nghost;
  return {count > 0 ? lmp->atom->x[0] : nullptr, 3, count};
}

void clear_forces(LAMMPS_NS::LAMMPS *lmp) {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  const Index count = atom.nlocal + atom.nghost;
  if (count > 0) Eigen::Map<Matrix3Xd>(atom.f[0], 3, count).setZero();
}

Eigen::Map<Matrix3Xd> owned_forces(LAMMPS_NS::LAMMPS *lmp) {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  return {atom.nlocal > 0 ? atom.f[0] : nullptr, 3, atom.nlocal};
}

void collect_forces(LAMMPS_NS::LAMMPS *lmp) {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  if (lmp->force->newton == 0) return;
  lmp->comm->reverse_comm();
  if (atom.nghost > 0) Eigen::Map<Matrix3Xd>(atom.f[atom.nlocal], 3, atom.nghost).setZero();
}

void distribute_atoms(LAMMPS_NS::LAMMPS *lmp, bool is_setup, bool sorts) {
  LAMMPS_NS::Atom &atom = *lmp->atom;
  LAMMPS_NS::Domain &box = *lmp->domain;
  if (box.triclinic != 0) box.x2lamda(atom.nlocal);
  box.pbc();
  if (is_setup || box.box_change != 0) {
    box.reset_box();
    lmp->comm->setup();
    if (lmp->neighbor->style != LAMMPS_NS::Neighbor::NSQ) lmp->neighbor->setup_bins();
  }
  lmp->comm->exchange();
  if (sorts && atom.sortfreq > 0) atom.sort();
  lmp->comm->borders();
  if (box.triclinic != 0) box.lamda2x(atom.nlocal + atom.nghost);
}

double PairForces::cutoff() const { return lmp_->force->pair->cutforce; }

void PairForces::build_lists() {
  has_runs_lists_ = false;
  if (lmp_->neighbor->style != LAMMPS_NS::Neighbor::NSQ) lmp_->neighbor->setup_bins();
  lmp_->neighbor->build(0);
}

// The lists are built for the positions at which the ghosts were made. An atom may since have moved
// a little outside a periodic box, where LAMMPS could list a pair twice or not at all.
void PairForces::build_sample_lists() {
  Eigen::Map<Matrix3Xd> positions = all_positions(lmp_);
  expect(positions.cols() == listed_positions_.cols(), "the sample has kept its ghosts");
  positions.swap(listed_positions_);
  build_lists();
  positions.swap(listed_positions_);
}

void PairForces::compute(Tallies tallies) {
  const StandInTallies no_callbacks(lmp_);
  clear_forces(lmp_);
  // This points the threads of the omp styles at the present force array.
  if (auto *threads = lmp_->modify->get_fix_by_id("package_omp")) threads->pre_force(0);
  const auto call = [&] { lmp_->force->pair->compute(tallies.energy, tallies.virial); };
  if (!is_muted_) return call();
  const auto outputs =
      std::pair(std::exchange(lmp_->screen, nullptr), std::exchange(lmp_->logfile, nullptr));
  try {
    call();
  } catch (const std::exception &error) {
    // LAMMPS prints an error before it throws it, so this one has not been seen.
    std::tie(lmp_->screen, lmp_->logfile) = outputs;
    LAMMPS_NS::utils::logmesg(lmp_, std::string(error.what()));
    throw;
  }
  std::tie(lmp_->screen, lmp_->logfile) = outputs;
}

Shortcut PairForces::offered_shortcut() const { return shortcut_of(lmp_); }

std::vector<int> PairForces::types_in_use() const {
  expect(!is_holding_, "the sample's atoms are shown");
  const LAMMPS_NS::Atom &atom = *lmp_->atom;
  VectorXd is_used = VectorXd::Zero(atom.ntypes + 1);
  for (int n = 0; n < atom.nlocal; ++n) is_used[atom.type[n]] = 1.0;
  ranks_.max_each(is_used);
  std::vector<int> types;
  for (int type = 1; type <= atom.ntypes; ++type) {
    if (is_used[type] > 0.0) types.push_back(type);
  }
  return types;
}

std::unique_ptr<HeldCluster> PairForces::hold(const Cluster &cluster) {
  expect(!is_holding_, "one cluster is held at a time");
  if (ranks_.any(cluster.size() > most_atoms_of_rank)) {
    throw Failure(Code::too_many_atoms_on_rank, {{"atoms", Value::count(most_atoms_of_rank)}});
  }
  if (!is_away()) sample_tallies_ = tallies();
  // A refusal stands for the whole run, since a caller may catch it and probe in another way.
  try {
    if (trial_) std::exchange(trial_, {})();
  } catch (const Failure &failure) {
    trial_ = [failure] { throw Failure(failure); };
    throw;
  }
  return show(cluster);
}

void PairForces::begin_run() {
  per_atom_arrays_ = per_atom_arrays_of(lmp_, ranks_);
  trial_ = {};
  mliap_tables_ = {};
  has_lists_ = has_runs_lists_ = false;
  potential_may_have_changed();
}

// The energies of ghosts reach their owners through the force array, which LAMMPS can communicate.
Response PairForces::respond_in_sample() {
  const LAMMPS_NS::Atom &atom = *lmp_->atom;
  const LAMMPS_NS::Pair &pair = *lmp_->force->pair;
  if (!std::exchange(has_lists_, true)) {
    build_sample_lists();
    lmp_->force->pair->setup();
  }
  const Matrix3Xd acting = owned_forces(lmp_);
  lmp_->comm->forward_comm();
  compute({LAMMPS_NS::ENERGY_GLOBAL | LAMMPS_NS::ENERGY_ATOM, 0});
  ++evaluations_;
  atoms_evaluated_ += lmp_->atom->nlocal;
  collect_forces(lmp_);
  Response response{owned_forces(lmp_), {}};
  clear_forces(lmp_);
  const int tallied = atom.nlocal + (lmp_->force->newton != 0 ? atom.nghost : 0);
  for (int n = 0; n < tallied && pair.eatom != nullptr; ++n) atom.f[n][0] = pair.eatom[n];
  collect_forces(lmp_);
  response.energies = owned_forces(lmp_).row(0);
  owned_forces(lmp_) = acting;
  return response;
}

PairForces::Tallies PairForces::tallies() const {
  const LAMMPS_NS::Pair &pair = *lmp_->force->pair;
  Tallies tallies{LAMMPS_NS::ENERGY_GLOBAL, 0};
  if (pair.eflag_atom != 0) tallies.energy |= LAMMPS_NS::ENERGY_ATOM;
  if (pair.vflag_atom != 0) tallies.virial |= LAMMPS_NS::VIRIAL_ATOM;
  if (pair.cvflag_atom != 0) tallies.virial |= LAMMPS_NS::VIRIAL_CENTROID;
  if (lmp_->update->vflag_global == lmp_->update->ntimestep) {
    tallies.virial |= lmp_->force->newton_pair ? LAMMPS_NS::VIRIAL_FDOTR : LAMMPS_NS::VIRIAL_PAIR;
  }
  return tallies;
}

double PairForces::energy() const {
  return ranks_.sum(lmp_->force->pair->eng_vdwl + lmp_->force->pair->eng_coul);
}

void PairForces::note_ghosts_made() { listed_positions_ = all_positions(lmp_); }

void PairForces::note_lists_built() {
  note_ghosts_made();
  listed_box_ = BoxBounds::of(lmp_);
  sample_tallies_.reset();
  has_lists_ = has_runs_lists_ = true;
}

Engine::Response PairForces::return_to_sample() {
  Engine::Response response{owned_forces(lmp_), 0.0};
  lmp_->comm->forward_comm();
  if (is_away() && !has_runs_lists_) {
    const StandInBox box(lmp_, listed_box_);
    --lmp_->neighbor->ncalls;  // This build does not count as one of the run's.
    build_sample_lists();
  }
  compute(std::exchange(sample_tallies_, std::nullopt).value_or(tallies()));
  ++evaluations_;
  atoms_evaluated_ += lmp_->atom->nlocal;
  collect_forces(lmp_);
  owned_forces(lmp_).swap(response.forces);
  response.energy = energy();
  return response;
}

}  // namespace multipole_bc
