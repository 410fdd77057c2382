#include "io/yaml.h"

#include "io/hop_report.h"
#include "io/yaml_document.h"
#include "support/text.h"

namespace multipole_bc {
namespace {

void add_settings(Document yaml, const Conclusion &conclusion, const Calculation &calculation,
                  const Context &context) {
  const Model &model = conclusion.solved.value().model;
  const Method &method = model.method();
  const Domain &domain = model.domain();
  yaml.section("versions");
  yaml.member("multipole_bc", yaml_text(context.plugin_version));
  yaml.member("lammps", yaml_text(context.lammps_version));
  yaml.section("units");
  yaml.member("style", yaml_text(context.units.style));
  yaml.member("energy", yaml_text(context.units.energy));
  yaml.member("length", yaml_text(context.units.length));
  yaml.member("pressure", yaml_text(context.units.pressure));
  yaml.member("result_energy", yaml_text(context.units.name_of(Unit::ResultEnergy)));
  yaml.section("settings");
  yaml.member("dimension", model.crystal().is_plane() ? "2" : "3");
  yaml.member("order", method.order ? whole(*method.order) : "auto");
  yaml.member("radius", yaml_real(domain.free.radius()));
  yaml.member("center", flow_tensor(domain.free.centre()));
  yaml.member("window", method.window == Window::Sharp ? "sharp" : "smooth");
  yaml.member("terms", whole(method.terms));
  yaml.member("predictor", method.predictor == PredictorKind::Lattice ? "lattice" : "multipole");
  yaml.member("pair_style", yaml_text(context.pair_style));
  yaml.member("cutoff", yaml_real(model.host().range.cutoff));
  yaml.member("reach", yaml_real(model.host().range.reach));
  yaml.member("atoms", whole(context.atoms));
  yaml.member("free_atoms", whole(model.atoms_in(domain.free)));
  yaml.member("crystal_atoms", whole(model.atoms_in(domain.coupled)));
  yaml.member("tolerance", conclusion.tolerance ? yaml_real(*conclusion.tolerance) : "none");
  yaml.member("maxatoms", whole(context.max_atoms));
  yaml.member("clamp", yaml_text(calculation.shell() != nullptr ? "yes" : "no"));
  yaml.member("host", conclusion.is_host_relaxed ? "relaxed" : "given");
  constexpr std::array<const char *, 3> stabilities = {"check", "escape", "ignore"};
  yaml.member("stability", stabilities.at(static_cast<std::size_t>(
                               calculation.settings().stability_in(model.crystal()))));
  yaml.member("ranks", whole(model.ranks().size()));
}

void add_host(Document yaml, const KnownHost &known, const Units &units) {
  const Host &host = known.host();
  const Crystal &crystal = host.crystal;
  std::vector<int> sublattices(crystal.sublattices());
  std::iota(sublattices.begin(), sublattices.end(), 0);
  Matrix6d constants = units.to_pressure * known.medium->elasticity().constants();
  Matrix3Xd vectors = reduced_vectors(crystal.cell());
  if (crystal.is_plane()) {
    constants.middleRows<3>(2).setZero();
    vectors = crystal.cell()(Eigen::all, {0, 2});
  }
  yaml.section("lattice");
  yaml.member("vectors", flow_matrix(vectors.transpose()));
  yaml.member("basis", flow_list(sublattices, [&](int b) {
                return typed_position(crystal.types()[b], crystal.basis()[b]);
              }));
  yaml.member("source", yaml_text(describe(known.source)));
  yaml.member("energy_per_atom", yaml_real(host.energy_per_atom()));
  yaml.member("volume_per_atom", yaml_real(crystal.site_volume()));
  yaml.member("stress", flow_matrix(units.to_pressure * host.stress));
  yaml.entry("elastic_constants", flow_matrix(constants));
  yaml.entry("elastic_spread", yaml_real(host.roughness.spread));
  yaml.entry("slope_mismatch", yaml_real(host.roughness.slope_mismatch));
  yaml.entry("site_noise", yaml_real(host.roughness.site_noise));
}

void add_defect(Document yaml, const Defect &defect, const Crystal &crystal) {
  yaml.section("defect");
  yaml.member("vacant_sites", flow_list(defect.vacant, [&](const Site &site) {
                return typed_position(crystal.types()[site.basis], crystal.place(site));
              }));
  yaml.member("extra_atoms", flow_list(defect.extras, [](const Defect::Extra &atom) {
                return typed_position(atom.type, atom.position);
              }));
  yaml.member("substitutions", flow_list(defect.substitutions, [&](const auto &atom) {
                return text("{type: %d, replaces: %d, position: %s}", atom.type,
                            crystal.types()[atom.site.basis],
                            flow_tensor(crystal.place(atom.site)).c_str());
              }));
  std::map<int, int> added = defect.atoms_added(crystal);
  for (const int type : crystal.types()) added.emplace(type, 0);
  std::string counts;
  for (const auto &[type, count] : added) {
    counts += text("%s%d: %d", counts.empty() ? "" : ", ", type, count);
  }
  yaml.member("atoms_added", "{" + counts + "}");
}

// Those of a line are not kept, since they need not converge.
std::string moment_of(const VectorXd &tensor, const Crystal &crystal) {
  return crystal.line() ? "null" : flow_tensor(tensor);
}

void add_line(Document yaml, int axis, const Crystal &crystal, const Result &result) {
  const VolterraField *slip = crystal.slip();
  yaml.section("line");
  yaml.member("axis", yaml_text(std::string(1, static_cast<char>('x' + axis))));
  yaml.member("period", flow_tensor(crystal.period()));
  yaml.member("burgers", flow_tensor(slip != nullptr ? slip->burgers : Vector3d::Zero()));
  if (slip == nullptr || !result.dislocation) return;
  yaml.member("core_energy", yaml_real(result.formation_energy));
  yaml.member("core_radius", yaml_real(slip->burgers.norm()));
  yaml.member("prelog", yaml_real(result.dislocation->prelog));
  yaml.member("start", flow_tensor(crystal.across(slip->centre)));
  yaml.member("position", flow_tensor(crystal.across(result.dislocation->position)));
  yaml.member("dipole_prelog", flow_matrix(result.dislocation->dipole_prelog));
}

void add_result(Document yaml, const Result &result, const Crystal &crystal) {
  yaml.entry("formation_energy", yaml_real(result.formation_energy));
  yaml.entry("error", yaml_real(result.error.total()));
  yaml.section("error_parts");
  yaml.member("boundary", yaml_real(result.error.boundary));
  yaml.member("anharmonic", yaml_real(result.error.anharmonic));
  yaml.member("minimization", yaml_real(result.error.minimization));
  yaml.member("lattice", yaml_real(result.error.lattice));
  yaml.member("roughness", yaml_real(result.error.roughness));
  yaml.entry("dipole", flow_matrix(result.multipoles.dipole));
  yaml.entry("dipole_error", yaml_real(result.dipole_error));
  yaml.entry("second_moment", moment_of(result.multipoles.second, crystal));
  yaml.entry("third_moment", moment_of(result.multipoles.third, crystal));
  yaml.entry("relaxation_volume", yaml_real(result.relaxation_volume.trace()));
  yaml.entry("relaxation_volume_tensor", flow_matrix(result.relaxation_volume));
  yaml.entry("max_force", yaml_real(result.max_force));
}

std::string modes_of(const Stability &stability) {
  return stability.unstable_modes ? whole(*stability.unstable_modes) : "null";
}

void add_station(Document yaml, const StationaryPoint &station, const Crystal &crystal) {
  const Result &result = station.result;
  yaml.entry("formation_energy", yaml_real(result.formation_energy));
  yaml.entry("error", yaml_real(result.error.total()));
  yaml.entry("unstable_modes", modes_of(station.stability));
  yaml.entry("dipole", flow_matrix(result.multipoles.dipole));
  yaml.entry("dipole_error", yaml_real(result.dipole_error));
  yaml.entry("relaxation_volume", yaml_real(result.relaxation_volume.trace()));
  yaml.entry("relaxation_volume_tensor", flow_matrix(result.relaxation_volume));
  yaml.entry("max_force", yaml_real(result.max_force));
  yaml.entry("center", flow_tensor(own_centre(station.defect, crystal)));
  add_defect(yaml, station.defect, crystal);
  station.core.size() == 0 ? yaml.entry("atoms", "[]") : yaml.section("atoms");
  for (Index n = 0; n < station.core.size(); ++n) {
    yaml.item(typed_position(station.core.types[n], station.core.positions[n]));
  }
}

void add_path(Document yaml, const Hop &hop) {
  const std::vector<Waypoint> &points = hop.trail.points;
  yaml.section("path");
  for (std::size_t n = 0; n < points.size(); ++n) {
    yaml.item(text("{fraction: %s, distance: %s, energy: %s, kind: %s}",
                   yaml_real(points[n].distance / points.back().distance).c_str(),
                   yaml_real(points[n].distance).c_str(), yaml_real(points[n].energy).c_str(),
                   hop.kind_of(n)));
  }
}

void add_hop(Document yaml, const Conclusion &conclusion) {
  const NamedHop &named = conclusion.hop.value();
  const Hop &hop = named.hop;
  const Crystal &crystal = conclusion.host.host().crystal;
  const std::vector<Waypoint> &points = hop.trail.points;
  yaml.entry("complete", hop.is_complete() ? "true" : "false");
  yaml.entry("barrier", yaml_real(hop.barrier_from(hop.start).height));
  yaml.entry("error", yaml_real(hop.barrier_from(hop.start).error));
  yaml.entry("reverse_barrier", yaml_real(hop.barrier_from(hop.end).height));
  yaml.entry("reverse_error", yaml_real(hop.barrier_from(hop.end).error));
  yaml.entry("ends_as_asked", ends_as_asked(conclusion) ? "true" : "false");
  yaml.entry("minima_on_the_way", whole(double(hop.minima_on_the_way().size())));
  yaml.entry("jump_vector", flow_tensor(own_centre(hop.end.defect, crystal) -
                                        own_centre(hop.start.defect, crystal)));
  yaml.section("moving_atoms");
  for (std::size_t n = 0; n < named.mover_ids.size(); ++n) {
    const auto at = [&](std::size_t point) {
      return flow_tensor(points[point].movers.col(static_cast<Index>(n)));
    };
    yaml.first_of_item("id", std::to_string(named.mover_ids[n]));
    yaml.member("type", whole(hop.trail.mover_types[n]));
    yaml.member("start", at(0));
    yaml.member("saddle", at(hop.top));
    yaml.member("end", at(points.size() - 1));
  }
  add_station(yaml.nested("start"), hop.start, crystal);
  add_station(yaml.nested("saddle"), hop.saddle, crystal);
  add_station(yaml.nested("end"), hop.end, crystal);
  add_path(yaml, hop);
}

void add_stages(Document yaml, const char *key, const std::vector<Stage> &stages,
                const Crystal &crystal) {
  stages.empty() ? yaml.entry(key, "[]") : yaml.section(key);
  for (const Stage &stage : stages) {
    yaml.first_of_item("order", whole(stage.order));
    yaml.member("radius", yaml_real(stage.radius));
    yaml.member("formation_energy", yaml_real(stage.result.formation_energy));
    yaml.member("error", yaml_real(stage.result.error.total()));
    yaml.member("dipole", flow_matrix(stage.result.multipoles.dipole));
    yaml.member("dipole_error", yaml_real(stage.result.dipole_error));
    yaml.member("second_moment", moment_of(stage.result.multipoles.second, crystal));
    yaml.member("third_moment", moment_of(stage.result.multipoles.third, crystal));
    yaml.member("max_force", yaml_real(stage.result.max_force));
    yaml.member("force_evaluations", whole(stage.force_evaluations));
  }
}

void add_forecast(Document yaml, const RelaxedCrystal &solved) {
  yaml.section("error_forecast");
  for (const double growth : {1.0, 1.25, 1.5, 2.0}) {
    const double radius = growth * solved.model.domain().free.radius();
    const double error =
        error_at_radius(solved.model, solved.result().error, solved.updates, radius);
    yaml.item(text("{radius: %s, error: %s}", yaml_real(radius).c_str(), yaml_real(error).c_str()));
  }
}

void add_account(Document yaml, const char *key, const Timers::Account &account) {
  yaml.section(key);
  for (int phase = 0; phase < Timers::phases; ++phase) {
    yaml.member(Timers::names[phase], text("%.4f", account[phase]));
  }
}

}  // namespace

std::string to_yaml(const Conclusion &conclusion, const Calculation &calculation,
                    const Context &context) {
  const Model &model = conclusion.solved.value().model;
  std::string content;
  Document yaml(content);
  yaml.entry("format_version", whole(yaml_format));
  yaml.entry("complete", conclusion.is_complete() ? "true" : "false");
  yaml.entry("solved_on", yaml_text(conclusion.is_own_crystal ? "own crystal" : "sample"));
  add_result(yaml, conclusion.result(), model.crystal());
  if (const std::optional<int> &axis = calculation.settings().line) {
    add_line(yaml, *axis, model.crystal(), conclusion.result());
  }
  const Stability &stability = conclusion.stability;
  yaml.entry("unstable_modes", modes_of(stability));
  if (stability.modes_left_behind > 0) {
    yaml.section("escape");
    yaml.member("unstable_modes", whole(stability.modes_left_behind));
    yaml.member("fall", yaml_real(stability.fall));
  }
  if (conclusion.cell_energy)
    yaml.entry("cell_formation_energy", yaml_real(*conclusion.cell_energy));
  yaml.entry("force_evaluations", whole(context.force_evaluations));
  yaml.entry("atoms_evaluated", whole(context.atoms_evaluated));
  add_defect(yaml, model.defect(), model.crystal());
  if (conclusion.hop) add_hop(yaml.nested("hop"), conclusion);
  add_host(yaml, conclusion.host, context.units);
  add_stages(yaml, "history", calculation.history(), model.crystal());
  add_stages(yaml, "own_crystals", conclusion.growth.value_or(Growth{}).stages, model.crystal());
  add_forecast(yaml, conclusion.solved.value());
  add_settings(yaml, conclusion, calculation, context);
  add_account(yaml, "seconds", context.seconds);
  add_account(yaml, "megabytes", context.megabytes);
  return content;
}

}  // namespace multipole_bc
