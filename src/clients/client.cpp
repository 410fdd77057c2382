#include "clients/client.h"

#include <cmath>

namespace multipole_bc {

bool is_at_round_off(const RunEnd &end, const Host &host) {
  // This share of the force scale is about 3e-9 eV/Å in a metal, where line searches stall.
  constexpr double round_off = 1e-10;
  return end.max_force < round_off * host.force_scale();
}

Diagnostics notes_on(const KnownHost &host) {
  const ReferenceCrystal &crystal = host.kind->crystal();
  const double bond = crystal.bond_length();
  Diagnostics notes{Diagnostic(
      Code::host_found, {{"atoms_per_cell", Value::count(crystal.sublattices())},
                         {"bond_length", Value::length(bond)},
                         {"source", Value::text(describe(host.source))},
                         {"energy_per_atom", Value::energy(host.host().energy_per_atom())}})};
  if (!crystal.line() || crystal.is_plane()) return notes;
  Record line{{"period", Value::length(crystal.length())}};
  if (const VolterraField *field = crystal.dislocation()) {
    const double character =
        std::atan2(field->edge_length(), std::abs(field->burgers.dot(crystal.axis())));
    line.add(
        {{"degrees", Value::number(field->is_screw() ? 0.0 : character * 180.0 / pi)},
         {"burgers", Value::vector(without_round_off(field->burgers, bond))},
         {"position", Value::position(without_round_off(crystal.across(field->centre), bond))}});
  }
  notes.emplace_back(Code::line_found, line);
  return notes;
}

Record points_of(const Defect &defect) {
  return {{"vacant_sites", Value::count(double(defect.vacant.size()))},
          {"extra_atoms", Value::count(double(defect.extras.size()))},
          {"substitutions", Value::count(double(defect.substitutions.size()))}};
}

}  // namespace multipole_bc
