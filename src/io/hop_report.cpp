#include "io/hop_report.h"

#include <algorithm>

#include "io/summary.h"
#include "support/text.h"

namespace multipole_bc {
namespace {

// In bond lengths. A target is only a rough place.
constexpr double widest_miss = 0.3;
constexpr std::size_t most_listed_movers = 12;

std::string place_text(const Vector3d &x, double bond_length) {
  const Vector3d shown = (x.array().abs() < 1e-5 * bond_length).select(0.0, x);
  return text("%.6g %.6g %.6g", shown.x(), shown.y(), shown.z());
}

std::string describe_movers(const NamedHop &named, double bond_length) {
  const std::vector<Waypoint> &points = named.hop.trail.points;
  std::string lines;
  for (std::size_t n = 0; n < std::min(named.mover_ids.size(), most_listed_movers); ++n) {
    const auto at = [&](std::size_t point) {
      return place_text(points[point].movers.col(static_cast<Index>(n)), bond_length);
    };
    lines += text("  Atom %-12lld = ", static_cast<long long>(named.mover_ids[n])) + at(0) +
             ", saddle " + at(named.hop.top) + ", end " + at(points.size() - 1) + "\n";
  }
  if (named.mover_ids.size() <= most_listed_movers) return lines;
  return lines + text("  and %zu more atoms, which the file keyword lists\n",
                      named.mover_ids.size() - most_listed_movers);
}

std::string describe_path(const Hop &hop, const Units &units) {
  const std::vector<Waypoint> &points = hop.trail.points;
  std::string lines = text("  Along the path    = fraction  energy (%s)\n", units.energy.c_str());
  for (std::size_t n = 0; n < points.size(); ++n) {
    const std::string kind = n == hop.top ? "highest saddle" : hop.kind_of(n);
    const double energy =
        std::abs(points[n].energy) < 1e-12 * points[hop.top].energy ? 0.0 : points[n].energy;
    lines += text("%22s%8.3f  %.4g", "", points[n].distance / points.back().distance, energy) +
             (kind == "slope" ? "" : "  " + kind) + "\n";
  }
  return lines;
}

Doubt doubt_saddle_modes(const Hop &hop) {
  const int modes = hop.saddle.stability.unstable_modes.value_or(0);
  if (modes > 1) {
    return "The saddle has " + counted(modes, "unstable mode") +
           " and is no transition state, so a lower path passes beside it. Give targets with less "
           "symmetry, from a start that is a minimum.";
  }
  if (hop.saddle.stability.is_in_doubt) {
    return "The saddle has a mode that is too flat to tell its sign, so a path beside it may be a "
           "little lower.";
  }
  return {};
}

Doubt doubt_minima(const Hop &hop, const Units &units) {
  const std::vector<std::size_t> minima = hop.minima_on_the_way();
  if (minima.empty()) return {};
  const std::vector<Waypoint> &points = hop.trail.points;
  std::string places;
  for (const std::size_t n : minima) {
    places +=
        text("%sat %.2f of the path, %.4g %s above the start", places.empty() ? "" : "; ",
             points[n].distance / points.back().distance, points[n].energy, units.energy.c_str());
  }
  return (minima.size() == 1 ? "The hop has a minimum on the way: "
                             : text("The hop has %zu minima on the way: ", minima.size())) +
         places + ". The barrier is that of the highest saddle" +
         (minima.size() > 1 ? ", and another way may be lower" : "") +
         ". A kinetic model may need each step as a jump of its own.";
}

Doubt doubt_accuracy(const Hop &hop, const Units &units) {
  if (hop.saddle.growth.shortfall == Shortfall::OutOfSteps) {
    return text(
        "The search for the saddle ran out of steps and did not converge: a force of %.2g remains. "
        "Raise maxiter and maxeval.",
        hop.saddle.result.max_force);
  }
  const double error = std::max(hop.barrier_from(hop.start).error, hop.barrier_from(hop.end).error);
  if (hop.tolerance && error > *hop.tolerance) {
    const StationaryPoint *worst =
        std::max({&hop.start, &hop.saddle, &hop.end},
                 [](const StationaryPoint *a, const StationaryPoint *b) {
                   return a->result.error.total() < b->result.error.total();
                 });
    return "The barrier's" + missed_tolerance(error, *hop.tolerance, worst->growth, units);
  }
  if (hop.start.is_converged && hop.saddle.is_converged && hop.end.is_converged) return {};
  return "The hop did not converge: the forces fall no further, as with a rough potential. Use a "
         "smoother one.";
}

}  // namespace

bool ends_as_asked(const Conclusion &conclusion) {
  const CoarsePath &trail = conclusion.hop.value().hop.trail;
  return !trail.is_stuck &&
         trail.miss <= widest_miss * conclusion.host.host().crystal.bond_length();
}

std::string summarise_hop(const Conclusion &conclusion, const Context &context) {
  const NamedHop &named = conclusion.hop.value();
  const Hop &hop = named.hop;
  const Result &saddle = hop.saddle.result;
  const char *energy = context.units.energy.c_str();
  const auto barrier = [&](const char *name, const StationaryPoint &minimum) {
    const Barrier from = hop.barrier_from(minimum);
    return text("  %-17s = %s %s\n", name, with_error(from.height, from.error).c_str(), energy);
  };
  return (hop.is_complete() ? "multipole_bc hop, in the infinite crystal:\n"
                            : "multipole_bc hop, UNFINISHED:\n") +
         barrier("Barrier", hop.start) + barrier("Reverse barrier", hop.end) +
         describe_tensor("Saddle's dipole", saddle.multipoles.dipole, context.units) +
         text("  Relaxation volume = %.6g %s^3 at the saddle, %.6g at the start\n",
              saddle.relaxation_volume.trace(), context.units.length.c_str(),
              hop.start.result.relaxation_volume.trace()) +
         text("  Unstable modes    = %d at the saddle, after %.0f force evaluations\n",
              hop.saddle.stability.unstable_modes.value_or(0), context.force_evaluations) +
         describe_movers(named, conclusion.host.host().crystal.bond_length()) +
         describe_path(hop, context.units) +
         (hop.ridge_modes > 0 && hop.is_complete()
              ? "  The symmetric path has a saddle with " +
                    counted(hop.ridge_modes, "unstable mode") + ". This one passes beside it.\n"
              : "");
}

std::vector<std::string> doubt_hop(const Conclusion &conclusion, const Units &units) {
  const NamedHop &named = conclusion.hop.value();
  const Hop &hop = named.hop;
  std::vector<std::string> doubts;
  if (hop.trail.is_stuck) {
    doubts.emplace_back(
        "The hop leads elsewhere than asked: no way was found from its last minimum on to the "
        "targets. "
        "The barrier is that of the part that the log gives. Split the hop into shorter ones.");
  } else if (!ends_as_asked(conclusion)) {
    doubts.push_back(
        text("The hop leads elsewhere than asked: atom %lld ends %.3g %s from its target. The "
             "barrier is that of the hop to where it ends, which the log gives.",
             static_cast<long long>(named.missing_id), hop.trail.miss, units.length.c_str()));
  }
  if (const int modes = hop.end.stability.unstable_modes.value_or(0); modes > 0) {
    doubts.push_back("The hop ends on a saddle with " + counted(modes, "unstable mode") +
                     ", and the reverse barrier counts from there. Give targets with less symmetry "
                     "to reach a minimum.");
  }
  for (const Doubt &doubt :
       {doubt_minima(hop, units), doubt_saddle_modes(hop), doubt_accuracy(hop, units)}) {
    if (doubt) doubts.push_back(*doubt);
  }
  return doubts;
}

}  // namespace multipole_bc
