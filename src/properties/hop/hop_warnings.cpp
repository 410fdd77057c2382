#include "properties/hop/hop_warnings.h"

#include <algorithm>

#include "solve/diagnose.h"

namespace multipole_bc {
namespace {

void check_end(const Hop &hop, std::int64_t farthest_atom, Diagnostics &found) {
  if (hop.path.is_stuck) {
    found.emplace_back(Code::hop_stuck);
  } else if (!hop.ends_as_asked()) {
    found.emplace_back(
        Code::hop_ends_elsewhere,
        Record{{"atom", Value::atom(farthest_atom)}, {"distance", Value::length(hop.path.miss)}});
  }
  if (const int modes = hop.end.stability.unstable_modes.value_or(0); modes > 0) {
    found.emplace_back(Code::hop_ends_on_saddle, Record{{"modes", Value::count(modes)}});
  }
}

void check_minima(const Hop &hop, Diagnostics &found) {
  const std::vector<std::size_t> minima = hop.minima_on_the_way();
  if (minima.empty()) return;
  const std::vector<Waypoint> &points = hop.path.points;
  const auto item_of = [&](std::size_t n) {
    return Record{{"fraction", Value::number(points[n].distance / points.back().distance)},
                  {"energy", Value::energy(points[n].energy)}};
  };
  found.emplace_back(Code::hop_has_minima, Record{{"count", Value::count(double(minima.size()))},
                                                  {"are_several", Value::flag(minima.size() > 1)},
                                                  {"minima", Value::list(minima, item_of)}});
}

void check_saddle(const Hop &hop, Diagnostics &found) {
  if (const int modes = hop.saddle.stability.unstable_modes.value_or(0); modes > 1) {
    found.emplace_back(Code::saddle_of_higher_order, Record{{"modes", Value::count(modes)}});
  } else if (hop.saddle.stability.is_in_doubt) {
    found.emplace_back(Code::saddle_has_flat_mode);
  }
}

void check_accuracy(const Hop &hop, Diagnostics &found) {
  const double error = std::max(hop.barrier().error, hop.reverse_barrier().error);
  if (hop.saddle.growth.shortfall == Shortfall::OutOfSteps) {
    found.emplace_back(Code::saddle_out_of_steps,
                       Record{{"force", Value::force(hop.saddle.result.max_force)}});
  } else if (hop.tolerance && error > *hop.tolerance) {
    const StationaryPoint *worst =
        std::max({&hop.start, &hop.saddle, &hop.end},
                 [](const StationaryPoint *a, const StationaryPoint *b) {
                   return a->result.error.total() < b->result.error.total();
                 });
    found.emplace_back(Code::barrier_tolerance_missed,
                       missed_tolerance(error, *hop.tolerance, worst->growth));
  } else if (!hop.start.is_converged || !hop.saddle.is_converged || !hop.end.is_converged) {
    found.emplace_back(Code::hop_not_converged);
  }
}

}  // namespace

Diagnostics diagnose(const Hop &hop, std::int64_t farthest_atom) {
  Diagnostics found;
  check_end(hop, farthest_atom, found);
  check_minima(hop, found);
  check_saddle(hop, found);
  check_accuracy(hop, found);
  return found;
}

}  // namespace multipole_bc
