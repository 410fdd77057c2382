#include "solve/solve.h"

#include <cmath>

#include "diagnostics/failure.h"
#include "host/alike_types.h"
#include "recognise/rattled.h"
#include "recognise/sample_lattice.h"
#include "solve/same_state.h"
#include "solve/structure_reader.h"

namespace multipole_bc {
namespace {

void require(bool holds, const char *keyword, double value, const std::string &wanted) {
  if (holds) return;
  throw Failure(Code::illegal_value, {{"value", Value::text(text("%g", value))},
                                      {"keyword", Value::text(keyword)},
                                      {"wanted", Value::text(wanted)}});
}

void require_positive(const std::optional<double> &value, const char *keyword) {
  if (value) require(std::isfinite(*value) && *value > 0.0, keyword, *value, "a positive number");
}

void require_within(const std::optional<int> &value, int least, int most, const char *keyword) {
  if (!value) return;
  require(*value >= least && *value <= most, keyword, *value,
          text("a whole number from %d to %d", least, most));
}

void require_finite(const std::optional<Vector3d> &vector, const char *keyword) {
  if (vector) require(vector->allFinite(), keyword, vector->sum(), "three finite numbers");
}

Problem read_problem(const Atoms &atoms, const Box &box, const Species &species,
                     const Settings &settings, const Resources &resources) {
  const Communicator &ranks = resources.ranks;
  const SampleLayout layout = layout_of_sample(atoms, box, settings.line, species, ranks);
  KeptHosts kept;
  Hosts hosts(kept, resources);
  StructureReader reader(settings, ranks, hosts);
  try {
    const RecognisedDefect recognised = recognise_defect(atoms, layout, ranks);
    check_burgers_keyword(recognised, settings);
    Census census = reader.begin(atoms, recognised, {});
    reader.prepare_solve(census);
  } catch (const Failure &) {
    check_no_dislocation(atoms, layout, ranks);
    throw;
  }
  return reader.problem_of(reader.observe(atoms, box), resources);
}

}  // namespace

void check_settings(const Settings &settings, const Box &box) {
  require_positive(settings.tolerance, "tolerance");
  require_positive(settings.max_atoms, "maxatoms");
  require_positive(settings.placement.radius, "radius");
  require_within(settings.method.order, 0, max_order, "order");
  require_within(settings.method.terms, 1, max_terms, "terms");
  require_within(settings.trials, 1, Settings::most_trials, "trials");
  require_within(settings.line, 0, 2, "line");
  require_finite(settings.placement.centre, "center");
  require_finite(settings.burgers, "burgers");
  require_positive(settings.entropy_tolerance, "entropy_tolerance");
  for (const double temperature : settings.temperatures)
    require_positive(temperature, "temperatures");
  if (settings.burgers && !settings.line) throw Failure(Code::burgers_needs_line);
  if (settings.line && box.is_flat) throw Failure(Code::line_in_plane);
  if (settings.wants_vibrations || settings.wants_polarizability) {
    check_is_local_defect(settings.line.has_value(), box.is_flat, settings.wants_vibrations);
  }
}

Problem problem_of(const Structure &structure, Settings settings, const Resources &resources) {
  const Communicator &ranks = resources.ranks;
  check_structure(structure, ranks);
  check_settings(settings, structure.box);
  if (const double cutoff = resources.force_field.cutoff();
      !std::isfinite(cutoff) || cutoff <= 0.0) {
    throw Failure(Code::bad_cutoff, {{"cutoff", Value::length(cutoff)}});
  }
  settings.units.is_flat = structure.box.is_flat;
  const Timers::Scope timing(resources.timers, Phase::Lattice);
  Matrix3Xd positions = structure.positions;  // Atoms is a view through which one could write.
  const Atoms atoms{structure.size(), positions.data(), structure.types.data()};
  const Species species = measure_species(atoms, structure.box, resources.force_field, ranks,
                                          settings.telling_masses());
  try {
    return read_problem(atoms, structure.box, species, settings, resources);
  } catch (const Failure &failure) {
    std::optional<Matrix3Xd> calm =
        calmed_if_rattled(atoms, structure.box, settings.line, failure.diagnostic().code,
                          resources.force_field, ranks);
    if (!calm) throw;
    return read_problem({atoms.count, calm->data(), atoms.types}, structure.box, species, settings,
                        resources);
  }
}

SolvedDefect solve(const Structure &structure, const Settings &settings,
                   const Resources &resources) {
  Problem problem = problem_of(structure, settings, resources);
  if (!problem.seed) {
    problem.warnings.emplace_back(
        Code::no_defect,
        Record{{"atoms_per_cell", Value::count(problem.host.host().crystal.sublattices())}});
  }
  return solve(std::move(problem), resources);
}

SolvedDefect solve(const Structure &structure, ForceField &force_field, const Settings &settings) {
  return solve(structure, settings, Resources(force_field));
}

}  // namespace multipole_bc
