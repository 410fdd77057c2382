#include "io/summary.h"

#include <algorithm>
#include <cmath>

#include "record/log_text.h"
#include "support/text.h"
#include "tasks/crystal_size.h"

namespace multipole_bc {
namespace {

// The summary says how to reach this share of the error.
constexpr double advised_share = 0.1;
// A part of the error stands in the way of that goal if it is more than this share of the goal.
constexpr double blocking_share = 0.5;
// No goal is advised that is less than so many times the round-off.
constexpr double least_round_offs = 3.0;
// The advised maxatoms allows a radius that is this much larger than predicted, since the crystal
// aims below its tolerance.
constexpr double radius_margin = 1.3;

std::string describe_energy(const SolvedDefect &solved, const Units &units) {
  const Result &result = solved.result();
  const std::string unit = units.name_of(Unit::ResultEnergy);
  const std::string energy = with_error(result.formation_energy, result.error.total()) + " " + unit;
  if (!result.dislocation) return "  Formation energy  = " + energy + "\n";
  const ReferenceCrystal &crystal = solved.model().crystal();
  const Vector3d x =
      without_round_off(crystal.across(result.dislocation->position), crystal.bond_length());
  return text("  Core energy       = %s, for a core radius of |b| = %.6g %s\n", energy.c_str(),
              crystal.dislocation()->burgers.norm(), units.length.c_str()) +
         text("  Prelog factor     = %.7g %s\n", result.dislocation->prelog, unit.c_str()) +
         text("  Core position     = (%.6g, %.6g, %.6g)\n", x.x(), x.y(), x.z());
}

std::string describe_modes(const SolvedDefect &solved) {
  const std::optional<int> &modes = solved.stability.unstable_modes;
  if (!modes) return {};
  std::string line =
      text("  Unstable modes    = %d, %s\n", *modes, *modes == 0 ? "a minimum" : "a SADDLE");
  if (*modes > 0 || solved.search || solved.model().defect().size() == 0) return line;
  return line + "  This minimum is a local one. To look for a lower one, add: stability search\n";
}

std::string describe_search(const StateSearch &search, const std::string &unit) {
  std::string lines = text("  Search            = %s in %s; ",
                           counted(double(search.states.size()), "state").c_str(),
                           counted(search.trials, "trial").c_str());
  lines += search.has_left_start()
               ? text("the lowest lies %.5g %s below your start\n", search.fall, unit.c_str())
               : "none is clearly lower than your start\n";
  int number = 0;
  for (const FoundState &state : search.states) {
    const Result &result = state.crystal->result();
    lines += text("  State %-11d = %s %s, symmetry %s, found %s%s\n", ++number,
                  with_error(result.formation_energy, result.error.total()).c_str(), unit.c_str(),
                  state.point_group.c_str(), counted(state.times_found, "time").c_str(),
                  state.is_start ? ", your start" : "");
  }
  return lines;
}

// It is rounded down to one digit, so that following the advice gains at least what it says.
std::string tolerance_below(double energy) {
  const double unit = std::pow(10.0, std::floor(std::log10(energy)));
  return text("tolerance %.0e", unit * std::floor(energy / unit));
}

std::string way_to_less_error(const SolvedDefect &solved, const SampleFacts &sample) {
  const Model &model = solved.model();
  const ErrorParts &error = solved.result().error;
  const double goal = advised_share * error.total();
  const Shortfall shortfall = solved.growth ? solved.growth->shortfall : Shortfall::None;
  if (shortfall == Shortfall::Roughness || error.roughness > blocking_share * goal) {
    return "a smoother potential";
  }
  if (shortfall == Shortfall::Images) return "a much larger radius";
  if (goal < least_round_offs * model.round_off()) return "nothing, as round-off is near";
  if (error.lattice > blocking_share * goal && !solved.host.is_relaxed) {
    if (solved.result().dislocation) return "host relaxed, and " + tolerance_below(goal);
    return "a lattice command that matches the atoms, and " + tolerance_below(goal);
  }
  if (sample.constraints.atoms() > 0.0) return "a minimization that converges, with all atoms free";
  if (!solved.is_complete()) return "a minimization that converges";
  const double radius =
      radius_for_error(model, error, solved.crystal->updates, advised_share * error.from_radius());
  std::string way = tolerance_below(goal);
  const double atoms = maxatoms_for(atoms_of_crystal(model.kind(), radius_margin * radius));
  if (atoms > solved.settings.max_atoms.value_or(Settings::default_max_atoms)) {
    way += text(" maxatoms %.0f", atoms);
  }
  if (solved.is_own_crystal() || error.minimization > blocking_share * goal) return way;
  return text("radius about %.3g %s with a shell out to %.3g, or ", radius,
              solved.settings.units.length.c_str(), radius + Domain::shell_width(model.host())) +
         way;
}

}  // namespace

std::string summarise(const Outcome &outcome, const RunFacts &facts) {
  const SolvedDefect &solved = outcome.solved.value();
  const SampleFacts &sample = outcome.sample;
  const Result &result = solved.result();
  const Units units = solved.settings.result_units();
  const std::string energy = units.name_of(Unit::ResultEnergy);
  const auto seconds = [&](Phase phase) { return facts.seconds[static_cast<int>(phase)]; };
  const double minimizing = seconds(Phase::Forces) + seconds(Phase::Solver);
  const double all = std::accumulate(facts.seconds.begin(), facts.seconds.end(), 0.0);

  std::string summary = solved.is_complete() ? "multipole_bc summary, for the infinite crystal:\n"
                                             : "multipole_bc summary, UNFINISHED:\n";
  summary += describe_energy(solved, units);
  if (const auto &cell = sample.cell_energy) {
    summary += text("  In your cell      = %s %s, which is %+.2g off with %s%s%s\n",
                    rounded_to_error(*cell, result.error.total()).c_str(), energy.c_str(),
                    *cell - result.formation_energy, counted(facts.atoms, "atom").c_str(),
                    sample.has_other_lattice ? " at its own lattice" : "",
                    sample.ending == Ending::Converged ? "" : ", and not converged");
  }
  summary += describe_tensor("Dipole tensor", result.multipoles.dipole, units);
  summary += text("  Dipole error      = %.2g %s, in any component\n", result.dipole_error,
                  energy.c_str());
  summary += text("  Relaxation volume = %.6g %s\n", result.relaxation_volume.trace(),
                  units.name_of(Unit::ResultVolume).c_str());
  summary += describe_modes(solved);
  if (solved.search) summary += describe_search(*solved.search, energy);
  summary += text("  Force remaining   = %.2g %s, after %.0f force evaluations\n", result.max_force,
                  units.name_of(Unit::Force).c_str(), facts.force_evaluations);
  if (sample.rounds_left > 0 && solved.is_complete()) {
    summary += "  The tolerance is met, so no more minimizations are needed\n";
  }
  summary += "  For ten times less error: " + way_to_less_error(solved, sample) + "\n";
  return summary + text("  Time: %.3f s in minimizations, %.3f s in the plugin's own work\n",
                        minimizing, all - minimizing);
}

}  // namespace multipole_bc
