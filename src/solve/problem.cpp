#include "solve/problem.h"

#include <utility>

#include "solve/diagnose.h"
#include "solve/lowest_state.h"

namespace multipole_bc {
namespace {

std::shared_ptr<const RelaxedCrystal> perfect_crystal(const Problem &problem,
                                                      const Resources &resources) {
  const Host &host = problem.host.host();
  const FreeRegion region{host.crystal.basis().front(), host.range.cutoff};
  const Model model(problem.host.kind, {}, region, problem.settings.own_method(), resources.ranks,
                    resources.timers);
  const State state{model.domain().coupled.zeros(), {}, {}};
  return std::make_shared<const RelaxedCrystal>(
      RelaxedCrystal{model, state, assess(model, state, {}, resources.force_field), 0});
}

// Takes the problem's seed, and grows the plugin's own crystal from it.
std::pair<std::optional<RelaxedCrystal>, Growth> grow(Problem &problem, Seed seed,
                                                      const Resources &resources) {
  Settings settings = problem.settings;
  settings.placement = problem.placement;
  if (problem.tolerance) settings.tolerance = problem.tolerance;
  return converge(problem.host.kind, std::move(seed),
                  {problem.energy_guess, problem.host.strain_uncertainty, std::move(problem.climb)},
                  settings, resources);
}

// Puts a later crystal in the place of the result's. How the core has changed on its way from the
// user's atoms stays as it is.
void adopt(SolvedDefect &solved, RelaxedCrystal crystal, const Growth &later) {
  Growth &growth = solved.growth ? *solved.growth : solved.growth.emplace();
  growth.stages.insert(growth.stages.end(), later.stages.begin(), later.stages.end());
  growth.shortfall = later.shortfall;
  growth.atoms_needed = later.atoms_needed;
  growth.is_capped = later.is_capped;
  solved.crystal = std::make_shared<const RelaxedCrystal>(std::move(crystal));
  solved.in_sample.reset();
  if (solved.search) solved.search->states.front().crystal = solved.crystal;
}

void settle_stability(SolvedDefect &solved, StabilityMode mode,
                      const std::optional<double> &tolerance, const Resources &resources) {
  Problem problem = problem_after(solved);
  problem.tolerance = tolerance;
  std::pair<std::optional<RelaxedCrystal>, Growth> escaped;
  const auto solve_from = [&](Seed seed) -> const RelaxedCrystal * {
    auto lower = grow(problem, std::move(seed), resources);
    if (!lower.first) return nullptr;
    escaped = std::move(lower);
    return &escaped.first.value();
  };
  solved.stability =
      check_stability(*solved.crystal, mode, solved.settings.most_atoms(), solve_from, resources);
  if (!escaped.first) return;
  adopt(solved, std::move(*escaped.first), escaped.second);
  solved.memo = std::make_shared<Memo>();
}

}  // namespace

Problem problem_after(const SolvedDefect &solved) {
  Problem problem(solved.host, solved.settings, solved.user_lattice);
  problem.energy_guess = solved.result().formation_energy;
  problem.placement.centre.reset();
  return problem;
}

SolvedDefect solve_without_diagnostics(Problem problem, const Resources &resources) {
  SolvedDefect solved;
  solved.host = problem.host;
  solved.settings = problem.settings;
  solved.user_lattice = problem.user_lattice;
  solved.start = problem.start;
  solved.is_provisional = problem.is_provisional;
  if (problem.is_provisional) problem.stability = StabilityMode::Ignore;
  std::optional<SampleResult> sample = std::exchange(problem.sample, std::nullopt);
  if (problem.seed) {
    auto [best, growth] = grow(problem, std::move(*problem.seed), resources);
    if (!best && !sample) fail_without_crystal(growth);
    if (best && (!sample || sample->is_replaced_even_if_better ||
                 best->result().error.total() < sample->crystal->result().error.total())) {
      sample.reset();
      solved.crystal = std::make_shared<const RelaxedCrystal>(std::move(*best));
    }
    solved.growth = std::move(growth);
  }
  if (sample) {
    solved.crystal = sample->crystal;
    solved.in_sample = sample->state;
  }
  if (!solved.crystal) solved.crystal = perfect_crystal(problem, resources);
  const StabilityMode mode =
      problem.stability.value_or(solved.settings.stability_in(solved.model().kind()));
  settle_stability(solved, mode, problem.tolerance, resources);
  solved.tolerance = solved.settings.tolerance_at(solved.result().formation_energy);
  if (mode != StabilityMode::Search || solved.model().defect().size() == 0) return solved;
  return lowest_state_from(solved, resources);
}

SolvedDefect solve(Problem problem, const Resources &resources) {
  const bool is_perfect_host = !problem.seed && !problem.sample;
  const Diagnostics warnings = problem.warnings;
  SolvedDefect solved = solve_without_diagnostics(std::move(problem), resources);
  if (!is_perfect_host) solved.diagnostics = diagnose(solved, resources);
  merge_into(solved.diagnostics, warnings);
  return solved;
}

SolvedDefect solve_again(const SolvedDefect &solved, const std::optional<double> &tolerance,
                         const Resources &resources) {
  Problem problem = problem_after(solved);
  problem.tolerance = tolerance;
  auto [best, growth] = grow(problem, seed_from(*solved.crystal, solved.model().kind()), resources);
  if (growth.shortfall == Shortfall::Interrupted) throw Interruption();
  if (!best) fail_without_crystal(growth);
  SolvedDefect again = solved;
  adopt(again, std::move(*best), growth);
  if (!again.stability.unstable_modes) {
    settle_stability(again, again.settings.stability_in(again.model().kind()), tolerance,
                     resources);
  }
  // The warnings about the user's atoms stay. Those about the replaced crystal go.
  for (const Diagnostic &old : diagnose(solved, resources))
    remove_code(again.diagnostics, old.code);
  merge_into(again.diagnostics, diagnose(again, resources));
  return again;
}

}  // namespace multipole_bc
