#pragma once

#include <optional>

#include "farfield/method.h"
#include "recognise/free_region.h"

namespace multipole_bc {

// Stored in restart files by number.
enum class Clamp { Auto = 0, Yes = 1, No = 2 };
enum class HostLattice { Default = 0, Given = 1, Relaxed = 2 };
enum class StabilityMode { Check, Escape, Ignore };

// The fix's keywords.
struct Settings {
  static constexpr double default_max_atoms = 1e6;

  Method method;
  bool is_method_given = false;
  Placement placement;
  std::optional<double> tolerance;
  bool has_no_tolerance = false;  // as the user said
  std::optional<double> max_atoms;
  Clamp clamp = Clamp::Auto;
  HostLattice host = HostLattice::Default;
  std::optional<StabilityMode> stability;
  bool shakes_core = false;        // of a dislocation in the user's atoms
  bool reports_corrector = false;  // per atom, in place of the displacement
  std::optional<int> line;         // its axis
  std::optional<Vector3d> burgers;
  double electron_volt = 1.0, angstrom = 1.0;  // in the deck's units

  Method own_method() const { return is_method_given ? method : Method::fastest(); }

  // A dislocation starts from its elastic field, which is no state that anyone has chosen.
  StabilityMode stability_in(const Crystal &crystal) const {
    return stability.value_or(crystal.slip() != nullptr ? StabilityMode::Escape
                                                        : StabilityMode::Check);
  }
  // Nothing if any error will do.
  std::optional<double> tolerance_at(double formation_energy) const {
    if (tolerance) return tolerance;
    if (has_no_tolerance || placement.radius || method.order == 0) return std::nullopt;
    return std::max(1e-4 * electron_volt / (line ? angstrom : 1.0),
                    1e-5 * std::abs(formation_energy));
  }

  // Whether a calculation begun with `other` can go on with these. The order may differ.
  bool continues(const Settings &other) const {
    return placement.radius == other.placement.radius &&
           placement.centre == other.placement.centre && method.window == other.method.window &&
           method.terms == other.method.terms && method.predictor == other.method.predictor &&
           host == other.host && line == other.line && burgers == other.burgers;
  }
};

}  // namespace multipole_bc
