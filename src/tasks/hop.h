#pragma once

#include "tasks/coarse_path.h"
#include "tasks/stability.h"

namespace multipole_bc {

// A minimum or a saddle of a hop, in the infinite crystal.
struct StationaryPoint {
  Defect defect;
  Cluster core;  // the atoms next to it
  Result result;
  Stability stability;
  Growth growth;
  bool is_converged = true;
};

struct Hop {
  StationaryPoint start, saddle, end;
  CoarsePath trail;     // its energies are scaled to those of the stations
  std::size_t top = 0;  // the waypoint of the saddle
  int ridge_modes = 0;  // of a higher saddle that was left for this one
  std::optional<double> tolerance;
  double strain_uncertainty = 0.0;

  Barrier barrier_from(const StationaryPoint &minimum) const;
  // The waypoints that are minima between two saddles.
  std::vector<std::size_t> minima_on_the_way() const;
  const char *kind_of(std::size_t point) const;  // minimum, slope, saddle or hump
  bool is_complete() const;
};

// Of the tolerance: what a minimum may take, so that enough is left for the saddle.
constexpr double share_of_minimum = 0.6;

struct HopPlan {
  const Settings &settings;
  SearchLimits limits;  // of each climb
  double strain_uncertainty = 0.0;
  bool wants_frames = false;
};

// Both throw Failure if there is no saddle, and Interruption if the monitor stops them.
Hop hop_of_moves(const RelaxedCrystal &start, const Stability &stability,
                 const std::vector<Move> &moves, const HopPlan &plan, const Resources &resources);
// It starts from the lower of the two minima, which is returned too.
std::pair<Hop, Grown> hop_through(const std::shared_ptr<const Medium> &medium, const Seed &guess,
                                  const HopPlan &plan, const Resources &resources);

}  // namespace multipole_bc
