#include "host/equilibrium.h"

#include "diagnostics/failure.h"
#include "host/elasticity.h"
#include "host/lattice_descent.h"

namespace multipole_bc {
namespace {

// Newton's method needs far fewer steps than this, unless noise or the limit on a step holds it up.
constexpr int newton_steps = 16;
// The iterations end at a shift of this many bond lengths, and at this strain. Both are the
// round-off of the probes.
constexpr double settled_shift = 1e-10;
constexpr double settled_strain = 1e-9;
// A shift of more bond lengths than this leads to another crystal structure. The value was chosen
// by trial.
constexpr double largest_shift = 0.1;
// One step strains the cell by at most this much, so that the elastic constants change little. The
// value was chosen by trial.
constexpr double largest_strain_step = 0.02;

}  // namespace

Value list_shifts(const Crystal &from, const VectorXd &shifts) {
  const double bond = from.bond_length();
  std::vector<Value> list;
  list.reserve(from.sublattices());
  for (int b = 0; b < from.sublattices(); ++b) {
    list.emplace_back(Record{
        {"type", Value::count(from.types()[b])},
        {"position", Value::position(without_round_off(from.basis()[b], bond))},
        {"shift_vector", Value::vector(without_round_off(shifts.segment<3>(Index{3} * b), bond))}});
  }
  return Value::list(std::move(list));
}

VectorXd settle_basis(Host &host, ForceField &force_field, const Communicator &ranks) {
  const Crystal start = host.crystal;
  VectorXd shifts = VectorXd::Zero(host.basis_forces.size());
  for (int step = 0; step < newton_steps; ++step) {
    const VectorXd more = Elasticity(host).basis_shifts();
    if (more.cwiseAbs().maxCoeff() < settled_shift * start.bond_length()) return shifts;
    shifts += more;
    if (shifts.cwiseAbs().maxCoeff() > largest_shift * start.bond_length()) break;
    host = probe_again(host, start.with_shifts(shifts), force_field, ranks);
  }
  throw Failure(Code::basis_far_from_equilibrium, {{"shifts", list_shifts(start, shifts)}});
}

Matrix3d cell_without_stress(const Host &host) {
  return (Matrix3d::Identity() - Elasticity(host).strain_under(host.stress)) * host.crystal.cell();
}

double strain_left(const Host &host) {
  return Elasticity(host).strain_under(host.stress).cwiseAbs().maxCoeff();
}

Host relax_cell(Host host, const Vector3d &pivot, ForceField &force_field,
                const Communicator &ranks) {
  const bool is_far = descend_lattice(host, pivot, force_field, ranks);
  settle_basis(host, force_field, ranks);
  for (int step = 0; step < newton_steps && strain_left(host) > settled_strain; ++step) {
    const double share = std::min(1.0, largest_strain_step / strain_left(host));
    const Matrix3d cell = share * cell_without_stress(host) + (1.0 - share) * host.crystal.cell();
    host = probe_again(host, host.crystal.with_cell(cell, pivot), force_field, ranks);
    settle_basis(host, force_field, ranks);
  }
  return is_far ? probe_host(host.crystal, force_field, ranks) : host;
}

Matrix3d stress_free_deformation(const Host &host, ForceField &force_field,
                                 const Communicator &ranks) {
  try {
    return relax_cell(host, host.crystal.basis().front(), force_field, ranks).crystal.cell() *
           host.crystal.inverse_cell();
  } catch (const Failure &) {  // The stress-free lattice is unstable, or there is none.
    return cell_without_stress(host) * host.crystal.inverse_cell();
  }
}

}  // namespace multipole_bc
