#include "clients/clamped_shell.h"

#include <cmath>
#include <utility>

#include "clients/shell_messages.h"
#include "host/equilibrium.h"

namespace multipole_bc {
namespace {

// Energies that differ by less than so many times their round-off belong to the same state.
constexpr double same_state_round_offs = 10.0;

// A halt may be the user's own test of convergence, so it counts as converged if little is left.
bool is_as_good_as_converged(const RunEnd &end, const RelaxedCrystal &relaxed) {
  const Model &model = relaxed.model;
  return is_at_round_off(end, model.host()) ||
         (end.ending == Ending::Interrupted && end.max_force < settled_force(model) &&
          relaxed.assessment.still_to_gain < model.host().noticeable_energy());
}

}  // namespace

Diagnostics ClampedShell::warnings_of_sample() const {
  Diagnostics warnings = iteration_.host().warnings;
  if (const int defects = iteration_.choice().defects; defects > 1 && !settings_.placement.radius) {
    merge_into(warnings, {Diagnostic(Code::several_defects, {{"defects", Value::count(defects)}})});
  }
  return warnings;
}

Diagnostics ClampedShell::introduction() const {
  const Region &free = iteration_.model().domain().free;
  const Vector3d centre = without_round_off(free.centre(), free.crystal().bond_length());
  Diagnostics messages = notes_on(iteration_.host());
  messages.emplace_back(Code::defect_found,
                        points_of(iteration_.progress().defect)
                            .add({{"free_sites", Value::count(double(free.size()))},
                                  {"radius", Value::length(free.radius())},
                                  {"center", Value::position(centre)}}));
  if (iteration_.progress().defect.size() == 0) {
    messages.emplace_back(Code::perfect_crystal,
                          Record{{"atoms_per_cell", Value::count(sample_lattice().sublattices())}});
  }
  if (iteration_.choice().breaks_symmetry) messages.emplace_back(Code::center_breaks_symmetry);
  for (Diagnostic &warning : warnings_of_sample()) messages.push_back(std::move(warning));
  return messages;
}

// If the energy is unchanged, the count of modes, the properties and any result from the plugin's
// own crystal are kept.
void ClampedShell::refresh(Engine &engine, std::optional<CurrentOutputs> &outputs) {
  const std::optional<CurrentOutputs> before = std::exchange(outputs, std::nullopt);
  const auto [relaxed, response] = iteration_.evaluate(engine);
  outputs = {relaxed.result(), relaxed.updates, relaxed.model.host().energy_per_atom()};
  outputs->correct(response.energy, engine.atoms());
  if (!before || std::abs(relaxed.result().formation_energy -
                          before->replaced.value_or(before->result.formation_energy)) >=
                     same_state_round_offs * relaxed.model.round_off()) {
    return;
  }
  if (before->replaced) outputs = before;
  outputs->unstable_modes = before->unstable_modes;
  outputs->properties = before->properties;
}

Problem ClampedShell::problem_in(KnownHost host) const {
  host.is_relaxed = settings_.host == HostLattice::Relaxed;
  Problem problem(
      std::move(host), settings_,
      {sample_lattice().perfect(), Vector3d::Zero(), iteration_.progress().lattice.layout.species});
  if (problem.placement.centre) problem.placement.centre = iteration_.progress().region.centre;
  problem.start = iteration_.start();
  problem.warnings = warnings_of_sample();
  return problem;
}

Snapshot ClampedShell::snapshot(Engine &engine, const Resources & /*resources*/) {
  const RelaxedCrystal relaxed = iteration_.evaluate(engine).relaxed;
  Snapshot snapshot{
      problem_in(settings_.host == HostLattice::Relaxed
                     ? hosts_.relaxed(sample_lattice(), iteration_.progress().region.centre)
                     : iteration_.host()),
      {}};
  snapshot.sample.clamped_energy = relaxed.result().formation_energy;
  if (relaxed.model.defect().size() > 0) {
    snapshot.problem.seed =
        seed_from_state(relaxed.model, relaxed.state, *snapshot.problem.host.kind);
  }
  return snapshot;
}

// Decides whether the plugin's own crystal is called for, and whether the modes are counted.
Problem ClampedShell::problem_of(RelaxedCrystal relaxed, const SampleFacts &facts,
                                 const RunEnd &end) const {
  const Result &result = relaxed.result();
  const FreeRegion &region = iteration_.progress().region;
  const bool has_defect = relaxed.model.defect().size() > 0;
  const bool needs_other_host = has_defect && settings_.host == HostLattice::Relaxed &&
                                strain_left(relaxed.model.host()) > stress_free_strain;
  // A constrained or unconverged state is neither a minimum nor a saddle of the potential. The user
  // may want the other forces, and the plugin's own crystal would drop them.
  const bool is_constrained = facts.constraints.atoms() > 0.0;
  const bool is_stationary = facts.ending == Ending::Converged && !is_constrained;
  const bool is_due = round_.remaining == 0 || !end.runs_whole_sequence;
  const std::optional<double> tolerance = settings_.tolerance_at(result.formation_energy);
  const bool has_shrunk = region.radius < settings_.placement.radius.value_or(0.0);
  const bool needs_more_atoms = has_defect && is_stationary && is_due &&
                                (has_shrunk || (tolerance && result.error.total() > *tolerance));

  Problem problem = problem_in(needs_other_host ? hosts_.relaxed(sample_lattice(), region.centre)
                                                : iteration_.host());
  problem.energy_guess = result.formation_energy;
  if (needs_other_host || needs_more_atoms) problem.seed = seed_from(relaxed, *problem.host.kind);
  problem.is_provisional = !is_due;
  if (!is_stationary && !needs_other_host) problem.stability = StabilityMode::Ignore;
  if (!needs_other_host) {
    problem.sample = {
        std::make_shared<const RelaxedCrystal>(std::move(relaxed)),
        {round_.is_cut_short, round_.is_converged && round_.remaining == 0, is_constrained},
        has_shrunk};
  }
  return problem;
}

Outcome ClampedShell::solve(Engine &engine, const RunEnd &end, const Resources &resources) {
  auto [relaxed, response] = iteration_.evaluate(engine);
  Outcome outcome;
  SampleFacts &facts = outcome.sample;
  facts.energy = response.energy;
  facts.constraints = count_constraints(engine, response, relaxed.model.host(), resources.ranks);
  relaxed.model.kind().check_stays(relaxed.model, relaxed.result());
  facts.ending = is_as_good_as_converged(end, relaxed) ? Ending::Converged : end.ending;
  round_ = iteration_.round_of(relaxed, facts.ending);
  facts.clamped_energy = round_.result.formation_energy;
  facts.updates = round_.updates;
  facts.rounds_left = round_.remaining;

  Problem problem = problem_of(std::move(relaxed), facts, end);
  SolvedDefect &solved = outcome.solved.emplace(multipole_bc::solve(std::move(problem), resources));
  outcome.is_last = round_.remaining == 0 || solved.growth || solved.is_complete();
  outcome.notes = notes_on(round_, solved);
  merge_into(solved.diagnostics, warnings_of_minimization(solved, round_, facts));
  // A result that a later minimisation or the plugin's own crystal will replace is spared these.
  if (!outcome.is_last) {
    remove_code(solved.diagnostics, Code::energy_depends_on_order);
    remove_code(solved.diagnostics, Code::energy_misses_forces);
  }
  // At the end of the sequence, the own crystal will cure a ball that is too small.
  if (end.runs_whole_sequence && solved.tolerance && !solved.is_complete() && !solved.growth &&
      facts.ending == Ending::Converged) {
    remove_code(solved.diagnostics, Code::defect_near_shell);
  }
  if (round_.fails_to_settle) {
    outcome.error = Diagnostic(
        Code::boundary_does_not_settle,
        {{"updates", Value::count(max_auto_updates)}, {"change", Value::number(round_.change)}});
  }
  return outcome;
}

void ClampedShell::accept(const Outcome & /*outcome*/, const CurrentOutputs & /*outputs*/,
                          double force_evaluations) {
  iteration_.conclude(std::exchange(round_, {}), force_evaluations);
}

}  // namespace multipole_bc
