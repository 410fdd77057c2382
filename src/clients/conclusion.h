#pragma once

#include "clients/clamped_shell.h"
#include "clients/periodic_cell.h"
#include "tasks/hop.h"

namespace multipole_bc {

// With the IDs that its atoms have in the user's sample.
struct NamedHop {
  Hop hop;
  std::vector<std::int64_t> mover_ids;
  std::int64_t missing_id = 0;  // of the atom that ends farthest from its target
};

// Everything that is known when a minimisation ends.
struct Conclusion {
  Ending ending = Ending::Converged;
  Standing standing;
  std::optional<RelaxedCrystal> solved;  // whose result stands; nothing for a perfect cell
  KnownHost host;                        // of that
  bool is_own_crystal = false, is_host_relaxed = false;
  std::optional<double> tolerance;
  std::vector<std::string> warnings;
  Constraints constraints;
  Stability stability;
  double sample_energy = 0.0;   // of the user's atoms
  std::optional<NamedHop> hop;  // from this state

  std::optional<Growth> growth;  // if the plugin's own crystal was called for

  // With a clamped shell:
  std::optional<Round> round;
  Defect sample_defect;

  // Without:
  std::optional<RecognisedDefect> recognised;
  std::optional<double> cell_energy;  // E - N e0 of a periodic cell
  CellLattice cell_lattice = CellLattice::Host;

  const Result &result() const { return standing.result; }
  bool is_perfect_cell() const { return recognised && recognised->defect.size() == 0 && !growth; }
  bool meets_tolerance() const { return tolerance && result().error.total() <= *tolerance; }
  // Whether the result is that of a converged minimisation, and no further one is needed.
  bool is_complete() const {
    if (growth && growth->shortfall == Shortfall::Interrupted) return false;
    if (is_own_crystal) {
      return meets_tolerance() || !has_force_left(solved.value().model, result().error);
    }
    if (!round) return true;
    return !round->is_cut_short &&
           (meets_tolerance() || (round->is_converged && round->remaining == 0));
  }
};

}  // namespace multipole_bc
