#pragma once

#include "tasks/relax.h"
#include "tasks/resources.h"
#include "tasks/settings.h"

// Solves a defect in ever larger crystals of the plugin's own, until its error meets the tolerance.
// See docs/method.md, "Growing to a tolerance".
namespace multipole_bc {

/// Why the crystal has stopped growing while its error is still above the tolerance.
enum class Shortfall {
  None,
  MaxAtoms,      ///< The next crystal would have more atoms than allowed.
  Memory,        ///< The next crystal would not fit into memory.
  Roughness,     ///< A larger radius did not help, because the potential is rough.
  Images,        ///< A larger radius did not help, because the far field is a supercell's.
  RoundOff,      ///< The error is at round-off.
  Lattice,       ///< The host's lattice constants are too uncertain.
  Stress,        ///< The host's stress does work on a dislocation.
  Minimization,  ///< The forces would fall no further.
  Wandering,     ///< The core changed in each crystal.
  Interrupted,   ///< The monitor has stopped the work.
  OutOfSteps,    ///< A climb to a saddle has used up the user's steps.
};

/// The radii that the plugin's own crystal went through, and why it stopped.
struct Growth {
  std::vector<Stage> stages;  ///< One for each radius.
  Shortfall shortfall = Shortfall::None;
  double atoms_needed = 0.0;  ///< The size that would meet the tolerance, if size is the obstacle.
  bool is_capped = false;     ///< Whether maxatoms has cut a radius short.
  double core_shift = 0.0;    ///< The farthest that an atom of the core has moved from the seed.
  /// Whether the core has lost a symmetry that only a small periodic cell had given it.
  bool has_lost_symmetry = false;
};

// What is known before the first solve.
struct Prior {
  double formation_energy = 0.0;    // A guess, on which the default tolerance depends.
  double strain_uncertainty = 0.0;  // The host's lattice may be off by this strain.
  std::optional<Climb> climb = {};  // With it, each solve goes to a saddle.
};

// A core whose atoms move by more bond lengths has become another core. The value was chosen by
// trial: it is more than a small cell distorts a core, and much less than a jump.
constexpr double same_core_shift = 0.1;

// Throws the Failure for a growth in which not even the smallest crystal could be built.
[[noreturn]] void fail_without_crystal(const Growth &growth);

// Returns the best crystal, or nothing if not even the smallest may be built.
std::pair<std::optional<RelaxedCrystal>, Growth> converge(
    const std::shared_ptr<const DefectKind> &kind, Seed seed, const Prior &prior,
    const Settings &settings, const Resources &resources);

}  // namespace multipole_bc
