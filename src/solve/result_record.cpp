#include "solve/result_record.h"

#include <numeric>

namespace multipole_bc {
namespace {

// The higher moments of a line or a plane need not converge, so they are null.
void drop_moments_of_line(Record &record, const Crystal &crystal) {
  if (crystal.line()) record.set("second_moment", {}).set("third_moment", {});
}

Record record_of_line(int axis, const ReferenceCrystal &crystal, const Result &result) {
  const VolterraField *field = crystal.dislocation();
  Record line{{"axis", Value::axis(axis)},
              {"period", Value::vector(crystal.period())},
              {"burgers", Value::vector(field != nullptr ? field->burgers : Vector3d::Zero())}};
  if (field == nullptr || !result.dislocation) return line;
  return line.add(
      {{"core_energy", Value::result_energy(result.formation_energy)},
       {"core_radius", Value::length(field->burgers.norm())},
       {"start", Value::position_across_line(crystal.across(field->centre))},
       {"position", Value::position_across_line(crystal.across(result.dislocation->position))}});
}

Record record_of_host(const KnownHost &known, const Units &units) {
  const Host &host = known.host();
  const Crystal &crystal = host.crystal;
  std::vector<int> sublattices(crystal.sublattices());
  std::iota(sublattices.begin(), sublattices.end(), 0);
  Matrix6d constants = units.to_pressure * known.kind->medium()->elasticity().constants();
  Matrix3Xd cell = reduced_vectors(crystal.cell());
  if (crystal.is_plane()) {
    constants.middleRows<3>(2).setZero();  // These are the rows zz, yz and xz.
    cell = crystal.vectors_in_plane();
  }
  std::vector<Value> vectors;
  for (const auto &vector : cell.colwise()) vectors.push_back(Value::vector(vector));
  const auto site_of = [&](int b) {
    return typed_position(crystal.types()[b], crystal.basis()[b]);
  };
  return {{"lattice",
           Record{{"vectors", Value::list(std::move(vectors)).on_one_line()},
                  {"basis", Value::list(sublattices, site_of).on_one_line()},
                  {"source", Value::text(describe(known.source))},
                  {"energy_per_atom", Value::energy(host.energy_per_atom())},
                  {"volume_per_atom", Value::number(crystal.site_volume(), Unit::Volume)},
                  {"stress", Value::tensor(units.to_pressure * host.stress, Unit::Pressure)}}},
          {"elastic_constants", Value::voigt_matrix(constants, Unit::Pressure)},
          {"elastic_spread", Value::number(host.roughness.spread)},
          {"slope_mismatch", Value::force(host.roughness.slope_mismatch)},
          {"site_noise", Value::energy(host.roughness.site_noise)}};
}

Record record_of_units(const Units &units) {
  return {{"style", Value::text(units.style)},
          {"energy", Value::text(units.energy)},
          {"length", Value::text(units.length)},
          {"pressure", Value::text(units.pressure)},
          {"result_energy", Value::text(units.name_of(Unit::ResultEnergy))},
          {"to_pressure", Value::number(units.to_pressure)},
          {"time", Value::text(units.time)},
          {"frequency", Value::text(units.frequency)},
          {"boltzmann", Value::number(units.boltzmann)}};
}

// These are the settings as they were used, for the crystal that the result comes from. The key
// `ranks` must stay last, since a reader takes it as the sign that a file was not cut short.
Record record_of_settings(const SolvedDefect &solved) {
  constexpr std::array<const char *, 4> stabilities = {"check", "escape", "ignore", "search"};
  const Model &model = solved.model();
  const Method &method = model.method();
  const Domain &domain = model.domain();
  const auto stability = static_cast<std::size_t>(solved.settings.stability_in(model.kind()));
  return {
      {"dimension", Value::count(model.crystal().is_plane() ? 2 : 3)},
      {"order", method.order ? Value::count(*method.order) : Value::word("auto")},
      {"radius", Value::length(domain.free.radius())},
      {"center", Value::position(domain.free.centre())},
      {"window", Value::word(method.window == Window::Sharp ? "sharp" : "smooth")},
      {"terms", Value::count(method.terms)},
      {"predictor",
       Value::word(method.predictor == PredictorKind::Lattice ? "lattice" : "multipole")},
      {"cutoff", Value::length(model.host().range.cutoff)},
      {"reach", Value::length(model.host().range.reach)},
      {"free_atoms", Value::count(model.atoms_in(domain.free))},
      {"crystal_atoms", Value::count(model.atoms_in(domain.coupled))},
      {"tolerance",
       solved.tolerance ? Value::result_energy(*solved.tolerance) : Value::word("none")},
      {"maxatoms", Value::count(solved.settings.max_atoms.value_or(Settings::default_max_atoms))},
      {"host", Value::word(solved.host.is_relaxed ? "relaxed" : "given")},
      {"stability", Value::word(stabilities.at(stability))},
      {"ranks", Value::count(model.ranks().size())}};
}

Record record_of_search(const StateSearch &search, const Settings &settings) {
  const auto record_of_state = [](const FoundState &state) {
    const Model &model = state.crystal->model;
    const Result &result = state.crystal->result();
    const Vector3d centre = result.dislocation ? result.dislocation->position
                                               : own_centre(model.defect(), model.crystal());
    return record_of(result)
        .only({"formation_energy", "error", "dipole", "dipole_error", "relaxation_volume"})
        .add({{"point_group", Value::text(state.point_group)},
              {"times_found", Value::count(state.times_found)},
              {"is_start", Value::flag(state.is_start)},
              {"center", Value::position(centre)},
              {"defect", record_of(model.defect(), model.crystal())}});
  };
  return {{"search", Record{{"trials", Value::count(search.trials)},
                            {"seed", Value::count(settings.seed)},
                            {"fall", Value::result_energy(search.fall)}}},
          {"states", Value::list(search.states, record_of_state)}};
}

}  // namespace

Value count_of_modes(const std::optional<int> &unstable_modes) {
  return unstable_modes ? Value::count(*unstable_modes) : Value();
}

Value typed_position(int type, const Vector3d &position) {
  return Value(Record{{"type", Value::count(type)}, {"position", Value::position(position)}})
      .on_one_line();
}

Record record_of(const Result &result) {
  const ErrorParts &error = result.error;
  Record record{
      {"formation_energy", Value::result_energy(result.formation_energy)},
      {"error", Value::result_energy(error.total())},
      {"error_parts", Record{{"boundary", Value::result_energy(error.boundary)},
                             {"anharmonic", Value::result_energy(error.anharmonic)},
                             {"minimization", Value::result_energy(error.minimization)},
                             {"lattice", Value::result_energy(error.lattice)},
                             {"roughness", Value::result_energy(error.roughness)}}},
      {"dipole", Value::tensor(result.multipoles.dipole, Unit::ResultEnergy)},
      {"dipole_error", Value::result_energy(result.dipole_error)},
      {"second_moment", Value::tensor_of_entries(result.multipoles.second, Unit::SecondMoment)},
      {"third_moment", Value::tensor_of_entries(result.multipoles.third, Unit::ThirdMoment)},
      {"relaxation_volume", Value::number(result.relaxation_volume.trace(), Unit::ResultVolume)},
      {"relaxation_volume_tensor", Value::tensor(result.relaxation_volume, Unit::ResultVolume)},
      {"max_force", Value::force(result.max_force)}};
  if (const std::optional<DislocationCore> &core = result.dislocation) {
    record.set("line.prelog", Value::result_energy(core->prelog));
    record.set("line.dipole_prelog", Value::tensor(core->dipole_prelog, Unit::ResultEnergy));
  }
  return record;
}

Record record_of(const Defect &defect, const ReferenceCrystal &crystal) {
  const auto vacant_site = [&](const Site &site) {
    return typed_position(crystal.types()[site.basis], crystal.place(site));
  };
  const auto extra_atom = [](const Defect::Extra &atom) {
    return typed_position(atom.type, atom.position);
  };
  const auto substitution = [&](const Defect::Substitution &atom) {
    return Record{{"type", Value::count(atom.type)},
                  {"replaces", Value::count(crystal.types()[atom.site.basis])},
                  {"position", Value::position(crystal.place(atom.site))}};
  };
  std::map<int, int> added = defect.atoms_added(crystal);
  for (const int type : crystal.types()) added.emplace(type, 0);
  Record counts;
  for (const auto &[type, count] : added) counts.set(std::to_string(type), Value::count(count));
  return {{"vacant_sites", Value::list(defect.vacant, vacant_site).on_one_line()},
          {"extra_atoms", Value::list(defect.extras, extra_atom).on_one_line()},
          {"substitutions", Value::list(defect.substitutions, substitution).on_one_line()},
          {"atoms_added", Value(counts).on_one_line()}};
}

Value list_of(const std::vector<Stage> &stages, const Crystal &crystal) {
  return Value::list(stages, [&](const Stage &stage) {
    Record record{{"order", Value::count(stage.order)}, {"radius", Value::length(stage.radius)}};
    record.add(record_of(stage.result)
                   .only({"formation_energy", "error", "dipole", "dipole_error", "second_moment",
                          "third_moment", "max_force"}));
    drop_moments_of_line(record, crystal);
    return record.set("force_evaluations", Value::count(stage.force_evaluations));
  });
}

Value list_of(const Diagnostics &diagnostics, const Units &units) {
  return Value::list(diagnostics, [&](const Diagnostic &one) {
    return Record{{"code", Value::word(one.name())},
                  {"message", Value::text(one.message(units))},
                  {"values", Value(one.values).on_one_line()}};
  });
}

Record record_of(const SolvedDefect &solved) {
  const ReferenceCrystal &crystal = solved.model().crystal();
  const Units units = solved.settings.result_units();
  Record record{{"format_version", Value::count(yaml_format)},
                {"complete", Value::flag(solved.is_complete())},
                {"solved_on", Value::text(solved.is_own_crystal() ? "own crystal" : "sample")},
                {"diagnostics", list_of(solved.diagnostics, units)}};
  record.add(record_of(solved.result()));
  drop_moments_of_line(record, crystal);
  if (const std::optional<int> &axis = solved.settings.line) {
    record.set("line",
               record_of_line(*axis, crystal, solved.result()).add(record["line"].as_record()));
  }
  const Stability &stability = solved.stability;
  record.set("unstable_modes", count_of_modes(stability.unstable_modes));
  if (stability.modes_left_behind > 0) {
    record.set("escape.unstable_modes", Value::count(stability.modes_left_behind));
    record.set("escape.fall", Value::result_energy(stability.fall));
  }
  if (solved.search) record.add(record_of_search(*solved.search, solved.settings));
  record.set("defect", record_of(solved.model().defect(), crystal));
  record.add(record_of_host(solved.host, units));
  record.set("own_crystals", list_of(solved.growth.value_or(Growth{}).stages, crystal));
  record.set("versions.multipole_bc", Value::text(MULTIPOLE_BC_VERSION));
  return record.set("units", record_of_units(units)).set("settings", record_of_settings(solved));
}

}  // namespace multipole_bc
