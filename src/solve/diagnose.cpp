#include "solve/diagnose.h"

#include <cmath>

#include "solve/host_stress.h"
#include "tasks/crystal_size.h"

namespace multipole_bc {
namespace {

// A far field with a larger relative error gets a warning. The dipole is meant to be good to that.
constexpr double tolerable_far_field_error = 1e-3;
// A smooth window that loses a larger share of the dipole gets a warning. A table in a paper would
// show that much.
constexpr double tolerable_window_loss = 0.01;
// A loose fit gets a warning if its error is this many times Model::noticeable_energy(). The value
// is a round choice.
constexpr double noticeable_fit_error = 2.0;
// A moved step gets a warning if its error is this share of Model::noticeable_energy(). Left in
// place, it would have cost about a hundred times its error.
constexpr double noticeable_moved_step = 0.01;
// A dipole is called far off if a step makes it uncertain by this share. The value is a round
// choice.
constexpr double spoilt_dipole = 0.25;
// The tolerance that a warning offers is this many times the error, so that it is surely met.
constexpr double tolerance_margin = 1.5;
// A warning advises this many times the trials of an unfinished search. It is a round choice.
constexpr int more_trials = 4;

// The next number above `energy` that has one digit.
double round_above(double energy) {
  const double unit = std::pow(10.0, std::floor(std::log10(energy)));
  return unit * (std::floor(energy / unit) + 1.0);
}

const char *word_for(Shortfall shortfall) {
  switch (shortfall) {
    case Shortfall::MaxAtoms:
      return "maxatoms";
    case Shortfall::Memory:
      return "memory";
    case Shortfall::Roughness:
      return "roughness";
    case Shortfall::Images:
      return "soft_waves";
    case Shortfall::Wandering:
      return "wandering";
    case Shortfall::Lattice:
      return "lattice";
    case Shortfall::Stress:
      return "stress";
    case Shortfall::Minimization:
      return "minimization";
    default:
      return "round_off";
  }
}

// Each check adds the warnings that apply.
class Checks {
 public:
  Checks(const SolvedDefect &solved, Diagnostics &found)
      : solved_(solved), model_(solved.model()), result_(solved.result()), found_(found) {}

  void lattice_fit() {
    const KnownHost &host = solved_.host;
    const double error = host.strain_uncertainty * result_.multipoles.dipole.cwiseAbs().sum();
    if (host.is_relaxed || error < noticeable_fit_error * model_.noticeable_energy()) return;
    warn(Code::loose_lattice_fit,
         {{"strain_uncertainty", Value::number(host.strain_uncertainty)},
          {"error", Value::result_energy(error)},
          {"is_stress_free", Value::flag(host.source == LatticeSource::ZeroStress)}});
  }

  // Returns the part of the error `roughness` that a step of the potential explains.
  double step() {
    const std::optional<StepError> &worst = solved_.crystal->assessment.worst_step;
    if (!worst) return 0.0;
    const Step &step = *worst->step;
    const double share = worst->is_moved ? noticeable_moved_step : 1.0;
    if (worst->energy() > share * model_.noticeable_energy()) {
      const bool spoils_dipole =
          worst->dipole > spoilt_dipole * largest_entry(result_.multipoles.dipole);
      warn(Code::step_at_cutoff, {{"cutoff", Value::length(step.radius())},
                                  {"distance", Value::length(std::abs(step.shell - step.radius()))},
                                  {"energy", Value::energy(std::abs(step.jump[0]))},
                                  {"force", Value::force(std::abs(step.jump[1]))},
                                  {"spoils_dipole", Value::flag(spoils_dipole)},
                                  {"is_left_out", Value::flag(worst->is_moved)},
                                  {"error", Value::result_energy(worst->energy())}});
    }
    return worst->roughness;
  }

  void roughness() {
    const double other_error = result_.error.roughness - step();
    const Roughness &roughness = model_.host().roughness;
    if (roughness.spread != 0.0) {
      const bool settles = roughness.step != 0.0;
      warn(Code::rough_potential,
           {{"percent", Value::number(100.0 * roughness.spread)},
            {"step", Value::number(roughness.step).only_if(settles)},
            {"percent_left", Value::number(100.0 * roughness.spread_left).only_if(settles)}});
    }
    if (other_error < model_.noticeable_energy()) return;
    const Value error = Value::result_energy(other_error);
    if (roughness.site_noise > 0.0) {
      warn(Code::energy_depends_on_order,
           {{"site_noise", Value::energy(roughness.site_noise)}, {"error", error}});
    } else if (roughness.slope_mismatch > 0.0) {
      warn(Code::energy_misses_forces,
           {{"slope_mismatch", Value::force(roughness.slope_mismatch)}, {"error", error}});
    }
  }

  void decoration() {
    const std::map<int, int> added = model_.defect().atoms_added(model_.crystal());
    if (!result_.dislocation || added.empty()) return;
    const auto item_of = [](const auto &atoms) {
      return Record{{"type", Value::count(atoms.first)}, {"count", Value::count(atoms.second)}};
    };
    warn(Code::decorated_dislocation, {{"atoms_added", Value::list(added, item_of)}});
  }

  void distance_to_shell() {
    if (!is_near_shell(model_)) return;
    const Region &free = model_.domain().free;
    const double extent = model_.defect().extent(model_.crystal(), free.centre());
    // This radius is safely beyond both limits of is_near_shell().
    const double needed = std::max(2.0 * extent, extent + 2.0 * model_.host().range.cutoff);
    const bool is_capped = solved_.growth && solved_.growth->is_capped;
    warn(Code::defect_near_shell,
         {{"extent", Value::length(extent)},
          {"radius", Value::length(free.radius())},
          {"radius_needed", Value::length(needed)},
          {"maxatoms",
           Value::count(maxatoms_for(atoms_of_crystal(model_.kind(), needed))).only_if(is_capped)},
          {"is_in_sample", Value::flag(!solved_.is_own_crystal())}});
  }

  void far_field() {
    if (!solved_.is_complete()) return;
    const FarField &field = model_.far_field();
    if (field.truncation_error() >= tolerable_far_field_error) {
      warn(Code::far_field_inaccurate,
           {{"relative_error", Value::number(field.truncation_error())}});
    }
    if (field.capped_green_error() != 0.0) {
      warn(Code::green_function_inaccurate,
           {{"relative_error", Value::number(field.capped_green_error())}});
    }
    if (result_.dipole_cut >= tolerable_window_loss) {
      warn(Code::window_cuts_core, {{"percent", Value::number(100.0 * result_.dipole_cut)}});
    }
  }

  void core() {
    if (!solved_.is_own_crystal() || !solved_.growth) return;
    const Growth &growth = *solved_.growth;
    const bool has_moved = growth.core_shift >= same_core_shift * model_.crystal().bond_length();
    if (!has_moved && !growth.has_lost_symmetry) return;
    warn(Code::core_changed, {{"shift", Value::length(growth.core_shift)},
                              {"has_lost_symmetry", Value::flag(growth.has_lost_symmetry)}});
  }

  void stability() {
    const Stability &stability = solved_.stability;
    const Value modes = Value::count(stability.unstable_modes.value_or(0));
    if (modes.as_number() > 0.0) {
      const StabilityMode mode = solved_.settings.stability_in(model_.kind());
      if (mode == StabilityMode::Escape || mode == StabilityMode::Search) {
        warn(Code::escape_failed,
             {{"modes", modes}, {"is_dislocation", Value::flag(result_.dislocation.has_value())}});
      } else {
        warn(Code::saddle, {{"modes", modes}});
      }
    } else if (stability.is_interrupted && !solved_.is_interrupted()) {
      warn(Code::stability_interrupted);
    } else if (stability.is_in_doubt) {
      warn(Code::flat_mode);
    }
  }

  void search() {
    if (!solved_.search) {
      const bool is_due = !solved_.is_provisional && model_.defect().size() > 0;
      if (is_due && solved_.settings.stability == StabilityMode::Search)
        warn(Code::search_left_out);
    } else if (solved_.search->is_interrupted) {
      warn(Code::search_interrupted, {{"trials", Value::count(solved_.search->trials)}});
    } else if (solved_.search->is_unfinished) {
      const int trials = solved_.settings.trials.value_or(Settings::default_trials);
      warn(Code::search_unfinished,
           {{"trials", Value::count(std::min(more_trials * trials, Settings::most_trials))}});
    }
  }

  void growth() {
    if (!solved_.growth) return;
    if (solved_.is_interrupted()) {
      warn(Code::crystal_interrupted);
    } else if (solved_.tolerance && !solved_.meets_tolerance()) {
      warn(Code::tolerance_missed,
           missed_tolerance(result_.error.total(), *solved_.tolerance, *solved_.growth));
    } else if (solved_.is_own_crystal() && !solved_.is_complete()) {
      warn(Code::crystal_not_converged, force_left(result_));
    }
  }

 private:
  void warn(Code code, const Record &values = {}) { found_.emplace_back(code, values); }

  const SolvedDefect &solved_;
  const Model &model_;
  const Result &result_;
  Diagnostics &found_;
};

}  // namespace

double tolerance_in_reach(double error) { return round_above(tolerance_margin * error); }

Record missed_tolerance(double error, double tolerance, const Growth &growth) {
  const bool is_capped = growth.shortfall == Shortfall::MaxAtoms;
  return {
      {"error", Value::result_energy(error)},
      {"tolerance", Value::result_energy(tolerance)},
      {"cause", Value::word(word_for(growth.shortfall))},
      {"maxatoms", is_capped ? Value::count(maxatoms_for(growth.atoms_needed)) : Value()},
      {"atoms", Value::count(growth.atoms_needed).only_if(growth.shortfall == Shortfall::Memory)},
      {"tolerance_in_reach", Value::result_energy(tolerance_in_reach(error))}};
}

Record force_left(const Result &result) {
  return {{"force", Value::force(result.max_force)},
          {"error", Value::result_energy(result.error.minimization)}};
}

Diagnostics diagnose(const SolvedDefect &solved, const Resources &resources) {
  Diagnostics found = warnings_of_stress(solved, resources);
  Checks checks(solved, found);
  checks.lattice_fit();
  checks.roughness();
  checks.decoration();
  checks.distance_to_shell();
  checks.far_field();
  checks.core();
  checks.stability();
  checks.search();
  checks.growth();
  merge_into(found, warnings_of_departure(solved));
  merge_into(found, solved.host.warnings);
  return found;
}

}  // namespace multipole_bc
