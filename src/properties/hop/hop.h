#pragma once

#include "properties/hop/coarse_path.h"
#include "properties/polarizability/polarizability.h"
#include "properties/vibrations/vibrations.h"
#include "solve/problem.h"
#include "solve/structure.h"

// The migration barrier of a point defect in the infinite crystal. See docs/method.md, "Barriers".
namespace multipole_bc {

/// An atom, and roughly the place where it is to end.
struct Destination {
  static constexpr double largest_id = 9e15;  ///< A double holds every smaller ID exactly.

  std::int64_t id = 0;
  Vector3d position;
};

/// Which hop to find.
struct HopRequest {
  /// The atoms from which the defect was solved. The destinations' IDs refer to these atoms.
  Structure atoms;
  std::vector<Destination> destinations;
  /// The limits of each climb to a saddle. By default, the force tolerance follows from the
  /// tolerance of the energy.
  SearchLimits limits = {0.0, std::numeric_limits<double>::infinity(), 10000, 10000};
  bool wants_frames = false;  ///< Whether each point of the path keeps its atoms.
};

/// A minimum or a saddle of a hop, in the infinite crystal.
struct StationaryPoint {
  Defect defect;
  Cluster core;  ///< The atoms next to the defect.
  Result result;
  Stability stability;
  Growth growth;
  bool is_converged = true;
  /// These two are there if the defect's settings ask for them.
  std::optional<Vibrations> vibrations = {};
  std::optional<Polarizability> polarizability = {};

  // Until those are found, the point keeps the state that was solved, and the rotation that turns
  // that state into this one.
  std::shared_ptr<const SolvedDefect> solved = {};
  Matrix3d rotation = Matrix3d::Identity();
};

/// The energy of a saddle above a minimum, and the estimate of its error.
struct Barrier {
  double height = 0.0, error = 0.0;
};

/// The way from one minimum over its highest saddle to another. It is a whole hop, or one step.
struct Jump {
  StationaryPoint start, saddle, end;
  CoarsePath path;      ///< Its energies are scaled to those of the solved points.
  std::size_t top = 0;  ///< The number of the highest saddle among the points of the path.
  std::vector<std::int64_t> mover_ids;  ///< The IDs of the atoms in Waypoint::movers.
  double strain_uncertainty = 0.0;      ///< The host's lattice may be off by this strain.

  Barrier barrier() const { return rise(start, saddle); }
  Barrier reverse_barrier() const { return rise(end, saddle); }
  /// Vineyard's attempt frequencies. They are empty unless both points have their vibrations.
  std::optional<AttemptFrequency> attempt_frequency() const { return attempt_from(start); }
  std::optional<AttemptFrequency> reverse_attempt_frequency() const { return attempt_from(end); }
  std::optional<AttemptFrequency> attempt_from(const StationaryPoint &minimum) const;
  /// The energy of the point `to` above the point `from`.
  Barrier rise(const StationaryPoint &from, const StationaryPoint &to) const;
  /// The numbers of the path's points that are minima between two saddles.
  std::vector<std::size_t> minima_on_the_way() const;
  /// What a point of the path is: "minimum", "slope", "saddle" or "hump".
  const char *kind_of(std::size_t point) const;
  /// Whether the path is whole, all three points have converged, and the saddle has one unstable
  /// mode.
  bool is_complete() const;
};

/// A hop from one minimum to another, with each of its steps.
struct Hop : Jump {
  /// The defect at the start. It may have been solved more accurately than the defect that was
  /// given, to leave enough of the tolerance for the saddle.
  SolvedDefect solved;
  /// The elementary jumps from minimum to minimum, in order. A hop over one saddle has one step.
  std::vector<Jump> steps;
  /// If the path passes beside a higher, symmetric saddle, the number of that saddle's unstable
  /// modes. Otherwise zero.
  int ridge_modes = 0;
  std::optional<double> tolerance;  ///< The tolerance of each barrier.
  Diagnostics diagnostics;          ///< The warnings about the hop, without those of `solved`.
  /// The error that has kept a point from its vibrations. The barriers stand in spite of it.
  std::optional<Diagnostic> error;

  /// Whether each atom ends near its destination.
  bool ends_as_asked() const;
};

/// Finds the path from the solved defect to the minimum near the destinations, and solves its
/// saddles and its minima in the infinite crystal. A ForceField converts to Resources.
/// Throws Failure if there is no barrier, and Interruption if the monitor stops the search.
Hop find_hop(const SolvedDefect &solved, const HopRequest &request, const Resources &resources);

/// The hop over a saddle that the atoms are near already, as problem_of() has read them. The
/// request has no destinations, and the hop starts from the lower of its two minima.
Hop find_hop_through(const Problem &near_saddle, const HopRequest &request,
                     const Resources &resources);

/// All that is reported of a hop, with the keys of docs/formats.md, "A hop".
Record record_of(const Hop &hop);

// For the front ends. The log's summary names the force evaluations so far.
PropertyReport report_of(const Hop &hop, double force_evaluations);

// Throws Failure for a line or a plane.
void check_hop_is_covered(const Settings &settings);

}  // namespace multipole_bc
