#pragma once

#include <optional>

#include "model/defect_kind.h"
#include "recognise/free_region.h"
#include "record/units.h"

// The settings of a calculation. Each is a keyword of docs/fix_multipole_bc.md. For the tolerance
// and the limit on atoms, see docs/method.md, "Growing to a tolerance".
namespace multipole_bc {

/// Whether the user's own atoms get a clamped shell. Only a front end that runs minimisations of
/// those atoms reads it.
enum class Clamp { Auto, Yes, No };

/// The lattice that the result is for. Restart files store it by number.
enum class HostLattice {
  Default = 0,  ///< The atoms' lattice, or the stress-free lattice if their box is relaxed too.
  Given = 1,    ///< The atoms' lattice.
  Relaxed = 2,  ///< The potential's stress-free lattice.
};

/// What is done about unstable modes.
enum class StabilityMode {
  Check,   ///< They are counted, and a saddle gets a warning.
  Escape,  ///< A saddle is left for a minimum.
  Ignore,  ///< They are not counted.
  Search,  ///< A saddle is left, and the lowest minimum of the same atoms is sought.
};

/// All that a user can choose. The defaults give a result that is good to 1e-4 eV.
struct Settings {
  /// The plugin's own crystal may have this many atoms, which take a few gigabytes.
  static constexpr double default_max_atoms = 1e6;
  /// The default tolerance is this energy, in eV or for a line in eV/Å.
  static constexpr double default_tolerance = 1e-4;
  /// For a large defect the default tolerance is this share of its formation energy instead.
  static constexpr double default_relative_tolerance = 1e-5;
  /// A search relaxes this many trials around each lowest state. See docs/lowest_state.md.
  static constexpr int default_trials = 64;
  /// More trials than this would take days.
  static constexpr int most_trials = 1000000;

  Units units;                      ///< The units of the force field.
  std::optional<double> tolerance;  ///< The error estimate that the crystal grows to.
  bool has_no_tolerance = false;    ///< Whether one crystal will do, whatever its error.
  std::optional<double> max_atoms;  ///< The most atoms of the plugin's own crystal.
  HostLattice host = HostLattice::Default;
  /// By default the modes of a point defect are counted, and a dislocation escapes from a saddle.
  std::optional<StabilityMode> stability;
  std::optional<int> trials;  ///< The effort of StabilityMode::Search.
  int seed = 1;               ///< It chooses the random numbers of that search.
  Placement placement;  ///< The centre and radius of the free region, if they are to be fixed.
  Method method;        ///< How the far field is found.
  /// Whether the plugin's own crystal uses `method` too, and not the fastest one.
  bool is_method_given = false;
  std::optional<int> line;          ///< The box edge along which a line defect runs: 0, 1 or 2.
  std::optional<Vector3d> burgers;  ///< The Burgers vector of a dislocation along that edge.
  Clamp clamp = Clamp::Auto;
  bool shakes_core = false;  ///< Whether a dislocation in the user's atoms is shaken at the start.
  /// Whether the fix's per-atom array has the displacement less the far field.
  bool reports_corrector = false;

  /// Whether a front end gives each result its entropy, and each hop its attempt frequency.
  bool wants_vibrations = false;
  /// The error that the entropy may have, in k_B. It also bounds that of the logarithm of an
  /// attempt frequency.
  double entropy_tolerance = 0.01;
  std::vector<double> temperatures;   ///< The free energies and the rates are given at these.
  std::vector<double> masses;         ///< The mass of each type, with that of type 1 first.
  bool wants_polarizability = false;  ///< Whether a front end gives each result its polarisability.

  /// The masses, if types of different mass are to be different species.
  std::vector<double> telling_masses() const {
    return wants_vibrations ? masses : std::vector<double>();
  }

  /// The limit on atoms, whether it was given or not.
  double most_atoms() const { return max_atoms.value_or(default_max_atoms); }

  /// The method of the plugin's own crystal.
  Method own_method() const { return is_method_given ? method : Method::fastest(); }

  /// The units with which results are given. Those of a line are per length.
  Units result_units() const {
    Units of_results = units;
    of_results.is_per_length = line.has_value();
    return of_results;
  }

  StabilityMode stability_in(const DefectKind &kind) const {
    return stability.value_or(kind.rules().escapes_by_default ? StabilityMode::Escape
                                                              : StabilityMode::Check);
  }

  /// The tolerance for a defect of this energy, or nothing if any error will do.
  std::optional<double> tolerance_at(double formation_energy) const {
    if (tolerance) return tolerance;
    if (has_no_tolerance || placement.radius || method.order == 0) return std::nullopt;
    return std::max(default_tolerance * units.electron_volt / (line ? units.angstrom : 1.0),
                    default_relative_tolerance * std::abs(formation_energy));
  }

  /// Whether a calculation that began with `other` can go on with these settings. The order may
  /// differ.
  bool continues(const Settings &other) const {
    return placement.radius == other.placement.radius &&
           placement.centre == other.placement.centre && method.window == other.method.window &&
           method.terms == other.method.terms && method.predictor == other.method.predictor &&
           host == other.host && line == other.line && burgers == other.burgers;
  }
};

}  // namespace multipole_bc
