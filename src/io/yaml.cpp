#include "io/yaml.h"

#include <cmath>
#include <cstdlib>

#include "support/text.h"

namespace multipole_bc {
namespace {

template <class Items, class Format>
std::string flow_list(const Items &items, Format format) {
  std::string list;
  for (const auto &item : items) list += (list.empty() ? "" : ", ") + format(item);
  return "[" + list + "]";
}

// Nested three by three; the first index runs slowest.
std::string flow_tensor(const VectorXd &values) {
  if (values.size() == 1) return yaml_real(values[0]);
  const Index third = values.size() / 3;
  return flow_list(std::array<Index, 3>{0, 1, 2},
                   [&](Index n) { return flow_tensor(values.segment(n * third, third)); });
}

std::string flow_matrix(const MatrixXd &matrix) {
  return flow_list(matrix.rowwise(), [](const auto &row) { return flow_list(row, yaml_real); });
}

std::string typed_position(int type, const Vector3d &position) {
  return text("{type: %d, position: %s}", type, flow_tensor(position).c_str());
}

class Document {
 public:
  void section(const char *key) { text_ += text("%s:\n", key); }
  void entry(const char *key, const std::string &value) { line("", key, value); }
  void member(const char *key, const std::string &value) { line("  ", key, value); }
  void first_of_item(const char *key, const std::string &value) { line("- ", key, value); }
  const std::string &str() const { return text_; }

 private:
  void line(const char *indent, const char *key, const std::string &value) {
    text_ += text("%s%s: ", indent, key) + value + "\n";
  }
  std::string text_;
};

std::string whole(double count) { return text("%.0f", count); }

void add_settings(Document &yaml, const Conclusion &conclusion, const Context &context) {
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
  yaml.section("settings");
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
  yaml.member("clamp", yaml_text(conclusion.round ? "yes" : "no"));
  yaml.member("host", conclusion.is_host_relaxed ? "relaxed" : "given");
  yaml.member("ranks", whole(model.ranks().size()));
}

void add_host(Document &yaml, const KnownHost &known, const Units &units) {
  const Host &host = known.host();
  const Crystal &crystal = host.crystal;
  std::vector<int> sublattices(crystal.sublattices());
  std::iota(sublattices.begin(), sublattices.end(), 0);
  yaml.section("lattice");
  yaml.member("vectors", flow_matrix(crystal.cell().transpose()));
  yaml.member("basis", flow_list(sublattices, [&](int b) {
                return typed_position(crystal.types()[b], crystal.basis()[b]);
              }));
  yaml.member("source", yaml_text(describe(known.source)));
  yaml.member("energy_per_atom", yaml_real(host.energy_per_atom()));
  yaml.member("volume_per_atom", yaml_real(crystal.site_volume()));
  yaml.member("stress", flow_matrix(units.to_pressure * host.stress));
  yaml.entry("elastic_constants",
             flow_matrix(units.to_pressure * known.medium->elasticity().constants()));
  yaml.entry("elastic_spread", yaml_real(host.roughness.spread));
  yaml.entry("slope_mismatch", yaml_real(host.roughness.slope_mismatch));
  yaml.entry("site_noise", yaml_real(host.roughness.site_noise));
}

void add_defect(Document &yaml, const Defect &defect, const Crystal &crystal) {
  yaml.section("defect");
  yaml.member("vacant_sites", flow_list(defect.vacant, [&](const Site &site) {
                return typed_position(crystal.types()[site.basis], crystal.position(site));
              }));
  yaml.member("extra_atoms", flow_list(defect.extras, [](const Defect::Extra &atom) {
                return typed_position(atom.type, atom.position);
              }));
  yaml.member("substitutions", flow_list(defect.substitutions, [&](const auto &atom) {
                return text("{type: %d, replaces: %d, position: %s}", atom.type,
                            crystal.types()[atom.site.basis],
                            flow_tensor(crystal.position(atom.site)).c_str());
              }));
  std::map<int, int> added = defect.atoms_added(crystal);
  for (const int type : crystal.types()) added.emplace(type, 0);
  std::string counts;
  for (const auto &[type, count] : added) {
    counts += text("%s%d: %d", counts.empty() ? "" : ", ", type, count);
  }
  yaml.member("atoms_added", "{" + counts + "}");
}

void add_result(Document &yaml, const Result &result) {
  yaml.entry("formation_energy", yaml_real(result.formation_energy));
  yaml.entry("error", yaml_real(result.error.total()));
  yaml.section("error_parts");
  yaml.member("boundary", yaml_real(result.error.boundary));
  yaml.member("anharmonic", yaml_real(result.error.anharmonic));
  yaml.member("minimization", yaml_real(result.error.minimization));
  yaml.member("lattice", yaml_real(result.error.lattice));
  yaml.member("roughness", yaml_real(result.error.roughness));
  yaml.entry("dipole", flow_matrix(result.multipoles.dipole));
  yaml.entry("second_moment", flow_tensor(result.multipoles.second));
  yaml.entry("third_moment", flow_tensor(result.multipoles.third));
  yaml.entry("relaxation_volume", yaml_real(result.relaxation_volume.trace()));
  yaml.entry("relaxation_volume_tensor", flow_matrix(result.relaxation_volume));
  yaml.entry("max_force", yaml_real(result.max_force));
}

void add_stages(Document &yaml, const char *key, const std::vector<Stage> &stages) {
  stages.empty() ? yaml.entry(key, "[]") : yaml.section(key);
  for (const Stage &stage : stages) {
    yaml.first_of_item("order", whole(stage.order));
    yaml.member("radius", yaml_real(stage.radius));
    yaml.member("formation_energy", yaml_real(stage.result.formation_energy));
    yaml.member("error", yaml_real(stage.result.error.total()));
    yaml.member("dipole", flow_matrix(stage.result.multipoles.dipole));
    yaml.member("second_moment", flow_tensor(stage.result.multipoles.second));
    yaml.member("third_moment", flow_tensor(stage.result.multipoles.third));
    yaml.member("max_force", yaml_real(stage.result.max_force));
    yaml.member("force_evaluations", whole(stage.force_evaluations));
  }
}

void add_account(Document &yaml, const char *key, const Ledger::Account &account) {
  yaml.section(key);
  for (int phase = 0; phase < Ledger::phases; ++phase) {
    yaml.member(Ledger::names[phase], text("%.4f", account[phase]));
  }
}

}  // namespace

std::string yaml_real(double value) {
  if (std::isnan(value)) return ".nan";
  if (std::isinf(value)) return value > 0.0 ? ".inf" : "-.inf";
  std::string number;
  for (int digits = 15; digits <= 17; ++digits) {
    number = text("%.*g", digits, value);
    if (std::strtod(number.c_str(), nullptr) == value) break;
  }
  if (number.find('.') == std::string::npos) {
    number.insert(std::min(number.find('e'), number.size()), ".0");
  }
  return number;
}

std::string yaml_text(const std::string &value) {
  std::string quoted = "\"";
  for (const char character : value) {
    const auto code = static_cast<unsigned char>(character);
    if (code < 0x20 || code == 0x7f) {
      quoted += text("\\x%02x", code);
    } else {
      if (character == '"' || character == '\\') quoted += '\\';
      quoted += character;
    }
  }
  return quoted + "\"";
}

std::string to_yaml(const Conclusion &conclusion, const Calculation &calculation,
                    const Context &context) {
  const Model &model = conclusion.solved.value().model;
  Document yaml;
  yaml.entry("format_version", whole(yaml_format));
  yaml.entry("complete", conclusion.is_complete() ? "true" : "false");
  yaml.entry("solved_on", yaml_text(conclusion.is_own_crystal ? "own crystal" : "sample"));
  add_result(yaml, conclusion.result());
  if (conclusion.cell_energy)
    yaml.entry("cell_formation_energy", yaml_real(*conclusion.cell_energy));
  yaml.entry("force_evaluations", whole(context.force_evaluations));
  add_defect(yaml, model.defect(), model.crystal());
  add_host(yaml, conclusion.host, context.units);
  add_stages(yaml, "history", calculation.history());
  add_stages(yaml, "own_crystals", conclusion.growth.value_or(Growth{}).stages);
  add_settings(yaml, conclusion, context);
  add_account(yaml, "seconds", context.seconds);
  add_account(yaml, "megabytes", context.megabytes);
  return yaml.str();
}

}  // namespace multipole_bc
