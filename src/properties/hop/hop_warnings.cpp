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

// An end that was asked for may well lie lower. It is worth a warning only if it lies so much lower
// that the barrier back is more than twice the barrier there.
void check_depth(const Hop &hop, Diagnostics &found) {
  const Host &host = hop.solved.host.host();
  const std::vector<Waypoint> &points = hop.path.points;
  std::optional<std::size_t> lowest;
  const auto consider = [&](std::size_t n, double least_fall) {
    if (-points[n].energy > least_fall && (!lowest || points[n].energy < points[*lowest].energy))
      lowest = n;
  };
  for (const std::size_t n : hop.minima_on_the_way())
    consider(n, coarse_energy_error * host.energy_scale());
  std::size_t n = 0;
  for (const Jump &step : hop.steps) {
    n += step.path.points.size() - 1;
    const double doubt = 2.0 * hop.rise(hop.start, step.end).error + host.noticeable_energy();
    const bool is_asked = &step == &hop.steps.back() && hop.ends_as_asked();
    consider(n, is_asked ? std::max(doubt, hop.barrier().height) : doubt);
  }
  if (!lowest) return;
  found.emplace_back(
      Code::hop_finds_lower_state,
      Record{{"is_end", Value::flag(*lowest + 1 == points.size())},
             {"fraction", Value::number(points[*lowest].distance / points.back().distance)},
             {"fall", Value::energy(-points[*lowest].energy)}});
}

// Returns what is wrong with a step, if anything.
const char *flaw_of(const Jump &step, bool is_last, double error, const Hop &hop) {
  if (step.saddle.stability.unstable_modes != 1 ||
      (!is_last && step.end.stability.unstable_modes > 0))
    return "modes";
  if (!step.is_complete()) return "not_converged";
  if (!step.minima_on_the_way().empty()) return "not_elementary";
  return hop.tolerance && error > *hop.tolerance ? "tolerance" : nullptr;
}

// The only step of a hop is the hop itself, which has its own warnings.
void check_steps(const Hop &hop, Diagnostics &found) {
  if (hop.steps.size() == 1 && hop.minima_on_the_way().empty()) return;
  for (std::size_t n = 0; n < hop.steps.size(); ++n) {
    const Jump &step = hop.steps[n];
    const double error = std::max(step.barrier().error, step.reverse_barrier().error);
    if (const char *cause = flaw_of(step, n + 1 == hop.steps.size(), error, hop)) {
      found.emplace_back(Code::hop_step_in_doubt, Record{{"step", Value::count(double(n + 1))},
                                                         {"cause", Value::word(cause)},
                                                         {"error", Value::energy(error)}});
      return;
    }
  }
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
  check_depth(hop, found);
  check_steps(hop, found);
  check_saddle(hop, found);
  check_accuracy(hop, found);
  return found;
}

}  // namespace multipole_bc
