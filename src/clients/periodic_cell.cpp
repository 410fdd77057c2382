#include "clients/periodic_cell.h"

#include <cmath>

#include "diagnostics/failure.h"

namespace multipole_bc {
namespace {

// A relaxed box may miss the volume of host and defect by these shares of the box, of the
// relaxation volume and of one atom's volume. Loose tolerances and the defect's images account for
// that much. The three were chosen by trial.
constexpr double box_slack = 1e-4;
constexpr double relaxation_slack = 0.3;
constexpr double atom_slack = 0.1;
// This strain changes no energy by more than 1e-7 of the dipole, so two lattices count as the same.
constexpr double unseen_strain = 1e-7;
// Sums over the same positions in another order differ by less than this fraction.
constexpr double resummed_positions = 1e-11;

double shear_of(const Matrix3d &strain) {
  return largest_entry(strain - strain.trace() / 3.0 * Matrix3d::Identity());
}

}  // namespace

bool PeriodicCell::prepare(const Sample &sample, RecognisedDefect recognised, const RunPlan &plan) {
  Census census = reader_.begin(sample.atoms, std::move(recognised),
                                {plan.declared_cell, plan.box_fix.has_value()});
  sample.label(census, sample_lattice(), nullptr);
  if (!plan.is_minimization) return false;
  const bool is_host_new = reader_.prepare_solve(census);
  reader_.keep_start(sample.atoms, sample.box);
  return !std::exchange(is_announced_, true) || is_host_new;
}

std::optional<RecognisedDefect> PeriodicCell::recognised_if_unmoved(const Sample &sample) const {
  if (!observed_points_ || !sample.box.repeats_like(observed_.layout.box)) return std::nullopt;
  const PointStatistics now(observed_.layout.unwrapped(sample.atoms), ranks_);
  const auto &[count, squares, middle] = *observed_points_;
  if (now.count != count || std::abs(now.squares - squares) > resummed_positions * squares ||
      (now.middle - middle).norm() > resummed_positions * (middle.norm() + std::sqrt(squares))) {
    return std::nullopt;
  }
  RecognisedDefect recognised = observed_;
  recognised.defect =
      Census(sample.atoms, observed_.layout, observed_.fit.crystal, ranks_).defect();
  return recognised;
}

Diagnostics PeriodicCell::introduction() const {
  if (reader_.is_perfect(recognised())) return {};
  const std::optional<KnownHost> &host = reader_.host();
  Diagnostics messages = host ? notes_on(*host) : Diagnostics();
  messages.push_back(reader_.inserts_dislocation()
                         ? Diagnostic(Code::inserting_dislocation)
                         : Diagnostic(Code::defect_found, points_of(recognised().defect)));
  if (host) messages.insert(messages.end(), host->warnings.begin(), host->warnings.end());
  return messages;
}

// The result stays as it is until the next minimisation. Only its correction follows the atoms.
void PeriodicCell::refresh(Engine &engine, std::optional<CurrentOutputs> &outputs) {
  if (outputs && host_record()) outputs->correct(engine.respond().energy, engine.atoms());
}

Snapshot PeriodicCell::snapshot(Engine &engine, const Resources &resources) {
  const Sample sample = engine.sample();
  Problem problem = reader_.problem_of(reader_.observe(sample.atoms, sample.box), resources);
  return {std::move(problem), {}};
}

Outcome PeriodicCell::solve(Engine &engine, const RunEnd &end, const Resources &resources) {
  const Timers::Scope timing(resources.timers, Phase::Lattice);
  const Sample sample = engine.sample();
  StructureReader::Observation observation = reader_.observe_or_recall(sample.atoms, sample.box);
  const bool has_lost_lattice = observation.is_recalled;
  observed_ = observation.recognised;
  observed_points_.emplace(observed_.layout.unwrapped(sample.atoms), ranks_);
  const Crystal &lattice = observed_.fit.crystal;
  Outcome outcome;
  outcome.is_perfect_cell = reader_.is_perfect(observed_);
  if (outcome.is_perfect_cell) {
    outcome.notes.emplace_back(Code::perfect_crystal,
                               Record{{"atoms_per_cell", Value::count(lattice.sublattices())}});
    for (Diagnostic &warning : warnings_of_perfect_cell(observed_)) {
      outcome.notes.push_back(std::move(warning));
    }
    if (!end.needs_model) return outcome;
  }

  const Engine::Response response = engine.respond();
  if (!std::isfinite(response.energy)) throw Failure(Code::energy_not_finite);
  Problem problem = reader_.problem_of(std::move(observation), resources);
  const Host &host = problem.host.host();
  SampleFacts &facts = outcome.sample;
  facts.energy = response.energy;
  facts.ending = is_at_round_off(end, host) ? Ending::Converged : end.ending;
  facts.constraints = count_constraints(engine, response, host, ranks_);
  if (reader_.is_whole_cell(observed_) && !has_lost_lattice) {
    const double excess = response.energy - engine.atoms() * reader_.state().energy_per_atom;
    problem.energy_guess = facts.cell_energy.emplace(excess / lattice.length());
  }
  SolvedDefect &solved = outcome.solved.emplace(multipole_bc::solve(std::move(problem), resources));
  if (outcome.is_perfect_cell) return outcome;

  Diagnostics warnings;
  if (has_lost_lattice) {
    remove_code(solved.diagnostics, Code::core_changed);  // The start had not relaxed.
    warnings.emplace_back(Code::cell_left_lattice);
  }
  facts.has_other_lattice = facts.cell_energy && !is_at_lattice_of(solved);
  if ((facts.has_other_lattice || end.has_load) && reader_.hints().box_relaxes &&
      settings_.host == HostLattice::Default) {
    warnings.emplace_back(Code::box_not_relaxed);
  }
  if (const double atoms = facts.constraints.atoms(); atoms > 0.0) {
    warnings.emplace_back(Code::constraints_left_out, Record{{"atoms", Value::count(atoms)}});
  }
  merge_into(solved.diagnostics, warnings);
  return outcome;
}

// A box that relaxes is at the host's lattice if it has changed by just the defect's own volume.
bool PeriodicCell::is_at_lattice_of(const SolvedDefect &solved) const {
  const Crystal &host = solved.host.host().crystal;
  const Matrix3d deformation = observed_.fit.crystal.cell() * host.inverse_cell();
  const Matrix3d strain = 0.5 * (deformation.transpose() * deformation - Matrix3d::Identity());
  if (!reader_.hints().box_relaxes) return largest_entry(strain) < unseen_strain;
  const double volume = observed_.layout.box.volume();
  const double slack = box_slack * volume + atom_slack * host.site_volume();
  const Matrix3d relaxation = host.length() * solved.result().relaxation_volume;
  const double swelling = volume - volume / deformation.determinant();
  // A box that keeps its shape leaves out the defect's own shear, which is harmless.
  return std::abs(swelling - relaxation.trace()) <=
             slack + relaxation_slack * std::abs(relaxation.trace()) &&
         volume * shear_of(strain) <= slack + (1.0 + relaxation_slack) * shear_of(relaxation);
}

void PeriodicCell::accept(const Outcome &outcome, const CurrentOutputs &outputs,
                          double force_evaluations) {
  const double radius = outcome.solved ? outcome.solved->model().domain().free.radius() : 0.0;
  reader_.follow(observed_);
  history_.push_back({outputs.updates, radius, outputs.result, force_evaluations});
}

}  // namespace multipole_bc
