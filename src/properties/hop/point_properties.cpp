#include "properties/hop/point_properties.h"

#include "solve/diagnose.h"

namespace multipole_bc {
namespace {

// Finds the properties of one point after the other. Points that are images of each other share a
// solved state, whose memo spares a second computation.
class PointProperties {
 public:
  PointProperties(const Settings &settings, const Resources &resources)
      : settings_(settings), resources_(resources) {}

  // The warnings call the jump's two minima by these names.
  void add_to(Jump &jump, const char *start, const char *end) {
    add_to(jump.start, start, 0);
    add_to(jump.saddle, "saddle", 1);
    add_to(jump.end, end, 0);
    check_tolerance(jump, jump.start, start);
    check_tolerance(jump, jump.end, end);
  }

  const PropertyReport &report() const { return report_; }

 private:
  // The errors of a minimum and of its saddle add in squares.
  double tolerance_of_point() const { return settings_.entropy_tolerance / std::sqrt(2.0); }

  void warn(Diagnostic warning, const char *point) {
    warning.values.set("point", Value::text(point));
    merge_into(report_.diagnostics, {warning});
  }

  void add_to(StationaryPoint &point, const char *name, int unstable_modes) {
    const std::shared_ptr<const SolvedDefect> solved = std::exchange(point.solved, nullptr);
    if (!point.is_converged || report_.error ||
        has_code(report_.diagnostics, Code::property_left_out))
      return;
    Record values{{"point", Value::text(name)}};
    if (settings_.wants_polarizability) {
      try_property(*solved, values, report_, [&] {
        const Polarizability found = find_polarizability(*solved, resources_);
        point.polarizability = found.rotated(point.rotation);
        point.result.dipole_error = with_polarizability(*solved, found).result().dipole_error;
        for (const Diagnostic &warning : found.diagnostics) warn(warning, name);
      });
    }
    if (!settings_.wants_vibrations) return;
    try_property(*solved, values.set("is_vibrations", Value::flag(true)), report_, [&] {
      try {
        point.vibrations =
            find_vibrations(*solved, unstable_modes, tolerance_of_point(), resources_);
      } catch (const Failure &failure) {
        if (failure.diagnostic().code != Code::entropy_of_saddle) throw;
        warn(Diagnostic(Code::no_attempt_frequency, failure.diagnostic().values), name);
      }
    });
  }

  // A point may miss its share of the tolerance. Its warning counts only if the frequency misses
  // the whole.
  void check_tolerance(const Jump &jump, const StationaryPoint &minimum, const char *name) {
    const std::optional<AttemptFrequency> attempt = jump.attempt_from(minimum);
    if (!attempt) return;
    const double error = std::log1p(attempt->error / attempt->fixed_lattice);
    const double tolerance = settings_.entropy_tolerance;
    const Record missed{{"is_of_hop", Value::flag(true)},
                        {"tolerance", Value::number(tolerance)},
                        {"tolerance_in_reach", Value::number(tolerance_in_reach(error))}};
    bool is_explained = error <= tolerance;
    for (const StationaryPoint *point : {&jump.saddle, &minimum}) {
      Diagnostics warnings = point->vibrations.value().diagnostics;
      if (error <= tolerance) {
        for (const Code code : warnings_of_tolerance) remove_code(warnings, code);
      }
      for (Diagnostic &warning : warnings) {
        if (warning.code == Code::entropy_tolerance_missed)
          warning.values.add(missed).set("error", Value::number(error));
        if (warning.code == Code::noisy_hessian)
          warning.values.add(missed.only({"tolerance_in_reach"}));
        warn(std::move(warning), point == &minimum ? name : "saddle");
        is_explained = true;
      }
    }
    if (is_explained) return;
    warn(Diagnostic(
             Code::entropy_tolerance_missed,
             Record{{"error", Value::number(error)}, {"cause", Value::word("floor")}}.add(missed)),
         "saddle");
  }

  const Settings &settings_;
  const Resources &resources_;
  PropertyReport report_;
};

}  // namespace

void add_properties_of_points(Hop &hop, const Resources &resources) {
  const Settings &settings = hop.solved.settings;
  if (!settings.wants_vibrations && !settings.wants_polarizability) return;
  PointProperties properties(settings, resources);
  properties.add_to(hop, "start", "end");
  // The hop's own two minima have had their warnings by now.
  for (Jump &step : hop.steps) properties.add_to(step, "minimum on the way", "minimum on the way");
  merge_into(hop.diagnostics, properties.report().diagnostics);
  hop.error = properties.report().error;
}

}  // namespace multipole_bc
