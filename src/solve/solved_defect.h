#pragma once

#include "solve/hosts.h"
#include "solve/starting_site.h"
#include "tasks/stability.h"

// A defect is solved in a ball of free atoms with a clamped shell around it. That ball is usually
// the plugin's "own crystal", which this library builds itself around a copy of the defect's core.
// In a deck it may be the user's own atoms instead, which are then called a clamped sample.
// See docs/method.md, "Regions and symbols".
namespace multipole_bc {

// How the user's atoms lie on their lattice. With it, a property can carry a place among those
// atoms into the solved crystal, whose lattice may be slightly deformed.
struct UserLattice {
  Crystal crystal;
  Vector3d drift = Vector3d::Zero();  // The mean displacement of the atoms from their sites.
  Species species = {};               // The types that the solved crystal has for the user's.
};

// How far the minimisation has got, for a result that comes from the user's own clamped atoms.
struct SampleState {
  bool is_cut_short = false;    // The minimiser ran out of steps or was stopped.
  bool is_final = false;        // It has converged, and the boundary needs no further update.
  bool is_constrained = false;  // Other forces than the potential's act on free atoms.
};

/// A minimum that a search for the lowest state has found.
struct FoundState {
  std::shared_ptr<const RelaxedCrystal> crystal;
  std::string point_group;  ///< Its symmetry, as a Hermann-Mauguin symbol such as "-43m".
  int times_found = 0;      ///< How many trials have ended in it. The start counts as one.
  bool is_start = false;    ///< Whether the user's atoms have relaxed into it.
};

/// What StabilityMode::Search has found. See docs/lowest_state.md.
struct StateSearch {
  std::vector<FoundState> states;  ///< The distinct minima, lowest first. The first is the result.
  int trials = 0;                  ///< The trials that were relaxed in all.
  /// How far the result lies below the minimum that the user's atoms have relaxed into.
  double fall = 0.0;
  bool is_interrupted = false;  ///< Whether the monitor has stopped the search.
  /// Whether a lower state is likely, since the last round has still found one, or a trial could
  /// not be solved.
  bool is_unfinished = false;

  bool has_left_start() const { return !states.front().is_start; }
};

/// A relaxed defect in the infinite crystal. It is a value: copies are cheap, and nothing changes
/// one behind its back. Each property, such as a hop, is a function of it.
struct SolvedDefect {
  KnownHost host;
  Settings settings;
  /// The finite crystal that the result comes from, with its atoms and its far field.
  std::shared_ptr<const RelaxedCrystal> crystal;
  std::optional<double> tolerance;  ///< It is empty if any error will do.
  Stability stability;
  std::optional<StateSearch> search;  ///< It is empty unless the lowest state was sought.
  std::optional<Growth> growth;  ///< The radii that the plugin's own crystal went through, if any.
  /// It is empty unless `crystal` is made of the user's own clamped atoms.
  std::optional<SampleState> in_sample;
  UserLattice user_lattice;
  std::optional<StartingSite> start;  ///< Where the user has put the defect, if that is known.
  /// Whether another minimisation follows at once, as within minimize/multipole.
  bool is_provisional = false;
  Diagnostics diagnostics;  ///< The warnings about this result. Read them before you use it.
  // A costly property keeps its result here under its name, if that result does not depend on how
  // closely the defect was solved. All copies of one state share it.
  std::shared_ptr<Memo> memo = std::make_shared<Memo>();

  /// The formation energy, the dipole and the relaxation volume, with their error estimates.
  const Result &result() const { return crystal->result(); }
  /// The host, the defect's sites and atoms, and the free region.
  const Model &model() const { return crystal->model; }
  bool is_own_crystal() const { return !in_sample; }
  bool meets_tolerance() const { return tolerance && result().error.total() <= *tolerance; }
  /// Whether the monitor has stopped the plugin's own crystal before it had converged.
  bool is_interrupted() const { return growth && growth->shortfall == Shortfall::Interrupted; }
  /// Whether the forces have converged, and no further minimisation is needed.
  bool is_complete() const {
    if (is_interrupted()) return false;
    if (!in_sample) return meets_tolerance() || !has_force_left(model(), result().error);
    return !in_sample->is_cut_short && (meets_tolerance() || in_sample->is_final);
  }
};

}  // namespace multipole_bc
