#pragma once

#include "solve/solved_defect.h"

// The one place where a defect is grown to its tolerance and its modes are counted. Both clients,
// the library and each property come here. See docs/method.md, "Growing to a tolerance".
// All ranks call these functions together.
namespace multipole_bc {

// A result that the user's own clamped atoms have given already.
struct SampleResult {
  std::shared_ptr<const RelaxedCrystal> crystal;
  SampleState state;
  // Whether the plugin's own crystal takes its place even if that has the larger error.
  bool is_replaced_even_if_better = false;
};

// A defect in a host, ready to be solved.
struct Problem {
  Problem(KnownHost its_host, Settings its_settings, UserLattice its_lattice)
      : host(std::move(its_host)),
        settings(std::move(its_settings)),
        user_lattice(std::move(its_lattice)),
        placement(settings.placement) {}

  KnownHost host;
  Settings settings;  // The result is judged by these.
  UserLattice user_lattice;
  // The core from which the plugin's own crystal starts. Without one no crystal is grown, and the
  // result is that of the `sample`, or else that of the perfect host.
  std::optional<Seed> seed;
  std::optional<SampleResult> sample;
  std::optional<StartingSite> start;  // The result gets a warning if it has left this site.
  double energy_guess = 0.0;          // The default tolerance of the first crystal depends on it.
  Diagnostics warnings;               // Those that reading the user's atoms has raised.
  bool is_provisional = false;        // The modes of a provisional result are not counted.

  // These override the settings for this solve only.
  Placement placement;
  std::optional<double> tolerance;
  std::optional<StabilityMode> stability;
  std::optional<Climb> climb;  // With it, the solve goes to a saddle and not to a minimum.
};

// The problem of solving the same defect once more. Its core may move, so it gets a new centre.
Problem problem_after(const SolvedDefect &solved);

// Throws Failure if no crystal may be built and there is no sample's result to fall back on.
SolvedDefect solve(Problem problem, const Resources &resources);
// The same without diagnostics, for the states that a property solves on its way.
SolvedDefect solve_without_diagnostics(Problem problem, const Resources &resources);

// The same defect in the plugin's own crystal, to `tolerance` or else to that of its settings.
// Modes that were counted are not counted again. Throws Interruption if the monitor stops it.
SolvedDefect solve_again(const SolvedDefect &solved, const std::optional<double> &tolerance,
                         const Resources &resources);

}  // namespace multipole_bc
