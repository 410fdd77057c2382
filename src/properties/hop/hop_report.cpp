#include <algorithm>
#include <numeric>

#include "properties/hop/hop.h"
#include "properties/hop/partners.h"
#include "properties/hop/rates_report.h"
#include "record/log_text.h"
#include "solve/result_record.h"
#include "support/text.h"

// What the files and the log say of a hop.
namespace multipole_bc {
namespace {

// The log lists no more moving atoms, so that the summary fits on a screen.
constexpr std::size_t most_listed_movers = 12;
// The log shows smaller coordinates, in bond lengths, and smaller shares of the barrier as zero.
// Both are noise of the search.
constexpr double unseen_coordinate = 1e-5;
constexpr double unseen_energy = 1e-12;

std::vector<std::size_t> numbers_below(std::size_t count) {
  std::vector<std::size_t> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

// Where a moving atom is at the start, at the saddle and at the end.
std::array<Vector3d, 3> places_of_mover(const Jump &jump, std::size_t mover) {
  const std::vector<Waypoint> &points = jump.path.points;
  const auto column = static_cast<Index>(mover);
  return {points.front().movers.col(column), points[jump.top].movers.col(column),
          points.back().movers.col(column)};
}

Record record_of(const StationaryPoint &point, const SolvedDefect &solved) {
  const ReferenceCrystal &crystal = solved.model().crystal();
  const auto atom_of = [&](std::size_t n) {
    return typed_position(point.core.types[n], point.core.positions[n]);
  };
  Record all = record_of(point.result);
  all.set("unstable_modes", count_of_modes(point.stability.unstable_modes));
  return all
      .only({"formation_energy", "error", "unstable_modes", "dipole", "dipole_error",
             "relaxation_volume", "relaxation_volume_tensor", "max_force"})
      .add(record_of_properties(point, solved.settings))
      .add({{"center", Value::position(own_centre(point.defect, crystal))},
            {"defect", record_of(point.defect, crystal)},
            {"atoms", Value::list(numbers_below(point.core.types.size()), atom_of)}});
}

std::string coordinates_text(const Vector3d &x, const Hop &hop) {
  const double bond = hop.solved.model().crystal().bond_length();
  const Vector3d shown = (x.array().abs() < unseen_coordinate * bond).select(0.0, x);
  return text("%.6g %.6g %.6g", shown.x(), shown.y(), shown.z());
}

// The partners are listed only if they differ in kind, as a vacancy and a solute do.
std::string describe_partners(const Hop &hop) {
  const std::vector<Partner> partners =
      partners_of(hop.start.defect, hop.end.defect, hop.solved.model().crystal());
  const auto differs = [&](const Partner &one) { return one.kind != partners.front().kind; };
  if (partners.size() > most_listed_movers ||
      std::none_of(partners.begin(), partners.end(), differs))
    return "";
  std::string lines;
  for (const Partner &partner : partners) {
    lines += text("  %-17s = ", lines.empty() ? "Jump vectors" : "") +
             coordinates_text(partner.end - partner.start, hop) +
             text(" for the %s of type %d\n", partner.name_of_kind(), partner.type);
  }
  return lines;
}

std::string describe_steps(const Hop &hop, const Units &units) {
  if (hop.steps.size() < 2) return "";
  std::string lines;
  for (std::size_t n = 0; n < hop.steps.size(); ++n) {
    const Jump &step = hop.steps[n];
    const Barrier there = step.barrier(), back = step.reverse_barrier();
    lines += text("  Step %-12zu = barrier %s, reverse %s %s%s\n", n + 1,
                  with_error(there.height, there.error).c_str(),
                  with_error(back.height, back.error).c_str(), units.energy.c_str(),
                  step.is_complete() ? "" : ", not finished");
    lines += describe_attempts_of_step(step, units);
  }
  return lines;
}

std::string describe_fall(const Hop &hop, const Units &units) {
  const auto [fall, error] = hop.rise(hop.end, hop.start);
  if (fall <= 2.0 * error + hop.solved.host.host().noticeable_energy()) return "";
  return text("  The end lies %s %s below the start.\n", with_error(fall, error).c_str(),
              units.energy.c_str());
}

std::string describe_movers(const Hop &hop) {
  const auto place_text = [&](const Vector3d &x) { return coordinates_text(x, hop); };
  std::string lines;
  for (std::size_t n = 0; n < std::min(hop.mover_ids.size(), most_listed_movers); ++n) {
    const auto [start, saddle, end] = places_of_mover(hop, n);
    lines += text("  Atom %-12lld = ", static_cast<long long>(hop.mover_ids[n])) +
             place_text(start) + ", saddle " + place_text(saddle) + ", end " + place_text(end) +
             "\n";
  }
  if (hop.mover_ids.size() <= most_listed_movers) return lines;
  return lines + text("  and %zu more atoms, which the file keyword lists\n",
                      hop.mover_ids.size() - most_listed_movers);
}

std::string describe_path(const Hop &hop, const Units &units) {
  const std::vector<Waypoint> &points = hop.path.points;
  std::string lines = text("  Along the path    = fraction  energy (%s)\n", units.energy.c_str());
  for (std::size_t n = 0; n < points.size(); ++n) {
    const std::string kind = n == hop.top ? "highest saddle" : hop.kind_of(n);
    const bool is_unseen = std::abs(points[n].energy) < unseen_energy * points[hop.top].energy;
    lines += text("%22s%8.3f  %.4g", "", points[n].distance / points.back().distance,
                  is_unseen ? 0.0 : points[n].energy) +
             (kind == "slope" ? "" : "  " + kind) + "\n";
  }
  return lines;
}

std::string summarise(const Hop &hop, double force_evaluations) {
  const Units &units = hop.solved.settings.units;
  const Result &saddle = hop.saddle.result;
  const auto barrier_line = [&](const char *name, const Barrier &barrier) {
    return text("  %-17s = %s %s\n", name, with_error(barrier.height, barrier.error).c_str(),
                units.energy.c_str());
  };
  return (hop.is_complete() ? "multipole_bc hop, in the infinite crystal:\n"
                            : "multipole_bc hop, UNFINISHED:\n") +
         barrier_line("Barrier", hop.barrier()) +
         barrier_line("Reverse barrier", hop.reverse_barrier()) +
         describe_rates(hop, hop.solved.settings) +
         describe_tensor("Saddle's dipole", saddle.multipoles.dipole, units) +
         text("  Dipole error      = %.2g %s, in any component\n", saddle.dipole_error,
              units.energy.c_str()) +
         text("  Relaxation volume = %.6g %s^3 at the saddle, %.6g at the start\n",
              saddle.relaxation_volume.trace(), units.length.c_str(),
              hop.start.result.relaxation_volume.trace()) +
         text("  Unstable modes    = %d at the saddle, after %.0f force evaluations\n",
              hop.saddle.stability.unstable_modes.value_or(0), force_evaluations) +
         describe_properties_of_saddle(hop.saddle, units) + describe_partners(hop) +
         describe_movers(hop) + describe_steps(hop, units) + describe_path(hop, units) +
         describe_fall(hop, units) +
         (hop.ridge_modes > 0 && hop.is_complete()
              ? "  The symmetric path has a saddle with " +
                    counted(hop.ridge_modes, "unstable mode") + ". This one passes beside it.\n"
              : "");
}

Record record_of(const Partner &partner) {
  return {{"kind", Value::word(partner.name_of_kind())},
          {"type", Value::count(partner.type)},
          {"start", Value::position(partner.start)},
          {"end", Value::position(partner.end)},
          {"jump_vector", Value::vector(partner.end - partner.start)}};
}

// A perfect crystal has no centre, so a jump that makes or heals a defect has no vector.
Vector3d jump_vector_of(const Jump &jump, const ReferenceCrystal &crystal) {
  if (jump.start.defect.size() == 0 || jump.end.defect.size() == 0) return Vector3d::Zero();
  return own_centre(jump.end.defect, crystal) - own_centre(jump.start.defect, crystal);
}

Record record_of(const Jump &jump, bool ends_as_asked, const SolvedDefect &solved) {
  const ReferenceCrystal &crystal = solved.model().crystal();
  const std::vector<Waypoint> &points = jump.path.points;
  const auto mover_of = [&](std::size_t n) {
    const auto [start, saddle, end] = places_of_mover(jump, n);
    return Record{{"id", Value::atom(jump.mover_ids[n])},
                  {"type", Value::count(jump.path.mover_types[n])},
                  {"start", Value::position(start)},
                  {"saddle", Value::position(saddle)},
                  {"end", Value::position(end)}};
  };
  const auto waypoint_of = [&](std::size_t n) {
    return Value(Record{{"fraction", Value::number(points[n].distance / points.back().distance)},
                        {"distance", Value::length(points[n].distance)},
                        {"energy", Value::energy(points[n].energy)},
                        {"kind", Value::word(jump.kind_of(n))}})
        .on_one_line();
  };
  Record record{{"complete", Value::flag(jump.is_complete())},
                {"barrier", Value::energy(jump.barrier().height)},
                {"error", Value::energy(jump.barrier().error)},
                {"reverse_barrier", Value::energy(jump.reverse_barrier().height)},
                {"reverse_error", Value::energy(jump.reverse_barrier().error)}};
  return record.add(record_of_rates(jump, solved.settings))
      .add({{"ends_as_asked", Value::flag(ends_as_asked)},
            {"minima_on_the_way", Value::count(double(jump.minima_on_the_way().size()))},
            {"jump_vector", Value::vector(jump_vector_of(jump, crystal))},
            {"partners", Value::list(partners_of(jump.start.defect, jump.end.defect, crystal),
                                     [](const Partner &one) { return record_of(one); })},
            {"moving_atoms", Value::list(numbers_below(jump.mover_ids.size()), mover_of)},
            {"start", record_of(jump.start, solved)},
            {"saddle", record_of(jump.saddle, solved)},
            {"end", record_of(jump.end, solved)},
            {"path", Value::list(numbers_below(points.size()), waypoint_of)}});
}

}  // namespace

Record record_of(const Hop &hop) {
  // Only the last step has targets to miss.
  const auto record_of_step = [&](const Jump &step) {
    return record_of(step, &step != &hop.steps.back() || hop.ends_as_asked(), hop.solved);
  };
  return record_of(hop, hop.ends_as_asked(), hop.solved)
      .set("steps", Value::list(hop.steps, record_of_step));
}

PropertyReport report_of(const Hop &hop, double force_evaluations) {
  PropertyReport report{{{"hop", record_of(hop)}},
                        hop.diagnostics,
                        summarise(hop, force_evaluations),
                        hop.error,
                        {},
                        hop.solved};
  for (const Waypoint &point : hop.path.points) {
    if (point.frame) report.frames.push_back(point.frame);
  }
  return report;
}

}  // namespace multipole_bc
