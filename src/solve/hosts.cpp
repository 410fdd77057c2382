#include "solve/hosts.h"

#include "diagnostics/failure.h"
#include "host/equilibrium.h"
#include "host/lattice_descent.h"
#include "kinds/kinds.h"
#include "recognise/sample_lattice.h"

namespace multipole_bc {
namespace {

// A deck may go back and forth between a given host and a relaxed one.
constexpr std::size_t most_remembered = 2;
// The relaxation of a lattice has failed if more strain remains. Every tabulated potential that was
// tried has left less.
constexpr double most_strain_left = 1e-4;

bool is_same(const Crystal &a, const Crystal &b) {
  if (a.cell() != b.cell() || a.basis() != b.basis() || a.types() != b.types()) return false;
  return a.axis() == b.axis() && a.period() == b.period();
}

bool is_same(const VolterraField *a, const VolterraField *b) {
  if (a == nullptr || b == nullptr) return a == b;
  return a->centre == b->centre && a->burgers == b->burgers;
}

bool is_same(const Host &a, const Host &b) {
  return is_same(a.crystal, b.crystal) && a.range == b.range &&
         a.has(b.energy_per_atom(), b.fine_stiffness);
}

}  // namespace

bool may_be_cured_by_relaxing(const Failure &failure) {
  const Code code = failure.diagnostic().code;
  return code == Code::host_unstable || code == Code::basis_far_from_equilibrium;
}

KnownHost Hosts::remembered(Host host, const ReferenceField &reference, LatticeSource source,
                            double strain_uncertainty) {
  const std::shared_ptr<KeptHost> original = kept_.original_of(host, force_field_, ranks_);
  auto known = std::find_if(recent_.begin(), recent_.end(),
                            [&](const KnownHost &one) { return is_same(one.host(), host); });
  if (known == recent_.end()) {
    recent_.push_front({defect_kind(medium_of(std::move(host), *original), reference),
                        std::make_shared<std::optional<Matrix3d>>(), original});
    if (recent_.size() > most_remembered) recent_.pop_back();
    known = recent_.begin();
  } else if (!is_same(known->kind->crystal().dislocation(), reference.dislocation())) {
    // Dislocations at different places in one host share its medium.
    known->kind = defect_kind(known->kind->medium(), reference);
  }
  return {known->kind, known->stress_free_deformation, original, source, strain_uncertainty};
}

KnownHost Hosts::given(const LatticeFit &fit, const SampleLayout &layout,
                       const std::optional<Matrix3d> &declared_cell) {
  const Timers::Scope timing(timers_, Phase::Probing);
  FoundHost found = find_host(fit, layout, declared_cell, kept_, force_field_, ranks_);
  KnownHost known =
      remembered(std::move(found.host), found.reference, found.source, found.strain_uncertainty);
  known.warnings = std::move(found.warnings);
  return known;
}

StartingLattice Hosts::start_of_relaxation(const LatticeFit &fit, const SampleLayout &layout,
                                           const std::optional<Matrix3d> &declared_cell) {
  const Timers::Scope timing(timers_, Phase::Probing);
  try {
    FoundHost found = find_host(fit, layout, declared_cell, kept_, force_field_, ranks_);
    remove_code(found.warnings, Code::basis_shifted);  // The user has asked for that shift.
    return {ReferenceCrystal(found.host.crystal, found.reference), found.host.energy_per_atom(),
            found.warnings};
  } catch (const Failure &failure) {
    // A dislocation among the atoms is found through the elastic constants of their lattice.
    if (!may_be_cured_by_relaxing(failure) || fit.crystal.dislocation() != nullptr) throw;
  }
  const Crystal crystal = lattice_of_box(fit, layout);
  Host host = probe_host(crystal, force_field_, ranks_);
  descend_lattice(host, std::nullopt, force_field_, ranks_);
  // The basis may have gone astray under a stress that the relaxation is about to remove.
  return {ReferenceCrystal(crystal), host.energy_per_atom(), {}, true};
}

KnownHost Hosts::with_dislocation(const KnownHost &perfect, const Vector3d &burgers,
                                  const Vector3d &centre) {
  const Timers::Scope timing(timers_, Phase::Probing);
  const ReferenceCrystal crystal = with_inserted(perfect.host().crystal, burgers, centre);
  return remembered(probe_again(perfect.host(), crystal, force_field_, ranks_), crystal.field(),
                    perfect.source, perfect.strain_uncertainty);
}

KnownHost Hosts::relaxed(const ReferenceCrystal &crystal, const Vector3d &pivot) {
  const Timers::Scope timing(timers_, Phase::Probing);
  Host host = kept_.relaxed(crystal, pivot, force_field_, ranks_);
  const double strain = strain_left(host);
  if (strain > most_strain_left) {
    throw Failure(Code::no_stress_free_lattice);
  }
  const ReferenceField reference = crystal.with_cell(host.crystal.cell(), pivot).field();
  return remembered(std::move(host), reference, LatticeSource::ZeroStress, strain);
}

std::optional<KnownHost> Hosts::again(const HostRecord &record) {
  const Timers::Scope timing(timers_, Phase::Probing);
  const auto known = std::find_if(recent_.begin(), recent_.end(), [&](const KnownHost &one) {
    return is_same(one.host().crystal, record.crystal) && one.host().range.cutoff == cutoff() &&
           one.host().has(record.energy_per_atom, record.stiffness);
  });
  Host host = known != recent_.end()
                  ? probe_again(known->host(), record.crystal, force_field_, ranks_)
                  : probe_host(record.crystal, force_field_, ranks_);
  if (!host.has(record.energy_per_atom, record.stiffness)) return std::nullopt;
  return remembered(std::move(host), record.crystal.field(), record.source,
                    record.strain_uncertainty);
}

}  // namespace multipole_bc
