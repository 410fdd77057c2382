#include "clients/shell_messages.h"

#include "solve/diagnose.h"

namespace multipole_bc {
namespace {

// The force tolerance that a warning advises is this share of the force that is needed. A
// minimiser's tolerance is on the two-norm, and the advice is rounded to one digit.
constexpr double advised_force_share = 0.1;

const char *state_of(const Round &round, const SolvedDefect &solved) {
  if (round.remaining > 0 && solved.settings.method.order) return "counted";
  if (round.remaining > 0 && !round.keeps_boundary) return "changing";
  const bool is_done = round.is_converged || (!solved.is_own_crystal() && solved.is_complete());
  return is_done ? "done" : "not_converged";
}

void check_constraints(const SolvedDefect &solved, const Constraints &constraints,
                       Diagnostics &found) {
  if (constraints.atoms() == 0.0) return;
  Record values{{"atoms", Value::count(constraints.atoms())}};
  if (solved.is_own_crystal()) {
    found.emplace_back(Code::constraints_left_out, values);
    return;
  }
  values.set("misses_tolerance", Value::flag(solved.tolerance && !solved.meets_tolerance()));
  found.emplace_back(constraints.held == 0.0 ? Code::forces_added : Code::atoms_held, values);
}

void check_convergence(const SolvedDefect &solved, const Round &round, const SampleFacts &sample,
                       Diagnostics &found) {
  const Model &model = solved.model();
  Record values = force_left(solved.result());
  if (sample.ending != Ending::Converged) {
    found.emplace_back(
        sample.ending == Ending::OutOfSteps ? Code::out_of_steps : Code::minimization_interrupted,
        values);
    return;
  }
  if (round.remaining > 0 && !solved.meets_tolerance()) return;
  const bool holds_atoms = sample.constraints.held > 0.0;
  if (!round.is_converged) {
    const bool adds_forces = sample.constraints.pushed > 0.0;
    const bool misses_slope = model.host().roughness.slope_mismatch > 0.0;
    found.emplace_back(
        Code::stopped_early,
        values.add({{"holds_atoms", Value::flag(holds_atoms)},
                    {"adds_forces", Value::flag(adds_forces)},
                    {"needs_force_minimizer", Value::flag(misses_slope && !adds_forces)}}));
    return;
  }
  // Beside a saddle, the force on an extra atom is small long before its energy is final.
  const bool is_known_saddle = solved.stability.unstable_modes.value_or(0) > 0;
  if (!holds_atoms && !is_known_saddle && !model.defect().extras.empty() &&
      solved.result().max_force >= settled_force(model)) {
    found.emplace_back(
        Code::may_rest_by_saddle,
        values.set("force_needed", Value::force(advised_force_share * settled_force(model))));
  }
}

}  // namespace

Diagnostics notes_on(const Round &round, const SolvedDefect &solved) {
  const std::optional<int> &order = solved.settings.method.order;
  Diagnostics notes;
  if (round.has_outgrown_boundary) {
    notes.emplace_back(Code::starting_over, Record{{"cause", Value::word("dipole")}});
  }
  notes.emplace_back(Code::order_finished,
                     Record{{"updates", Value::count(round.updates)},
                            {"order", order ? Value::count(*order) : Value()},
                            {"is_core_energy", Value::flag(round.result.dislocation.has_value())},
                            {"energy", Value::result_energy(round.result.formation_energy)},
                            {"error", Value::result_energy(round.result.error.total())},
                            {"state", Value::word(state_of(round, solved))},
                            {"remaining", Value::count(round.remaining)},
                            {"change", Value::number(round.change)}});
  return notes;
}

Diagnostics warnings_of_minimization(const SolvedDefect &solved, const Round &round,
                                     const SampleFacts &sample) {
  Diagnostics found;
  check_constraints(solved, sample.constraints, found);
  if (!solved.is_own_crystal()) check_convergence(solved, round, sample, found);
  return found;
}

}  // namespace multipole_bc
