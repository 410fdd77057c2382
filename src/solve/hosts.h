#pragma once

#include <deque>

#include "diagnostics/failure.h"
#include "model/defect_kind.h"
#include "recognise/host_finder.h"
#include "tasks/resources.h"

// Probes the perfect crystal that surrounds a defect. See docs/architecture.md, "Probing".
namespace multipole_bc {

// What a restart file keeps of a host. The force constants are probed again from it.
struct HostRecord {
  ReferenceCrystal crystal;
  LatticeSource source = LatticeSource::Atoms;
  double strain_uncertainty = 0.0;
  // These two show whether the potential has changed since.
  double energy_per_atom = 0.0, stiffness = 0.0;
};

/// A probed host, with what is known about its lattice.
struct KnownHost {
  /// The kind of defect in this host. It has the host's medium, and a dislocation's field.
  std::shared_ptr<const DefectKind> kind;
  /// The deformation gradient that would remove the host's stress. It costs probes, so it is found
  /// only when a warning needs it, and all copies of this host then share it.
  std::shared_ptr<std::optional<Matrix3d>> stress_free_deformation;
  /// The host as it was probed, with a memo for what a property finds out about it.
  std::shared_ptr<KeptHost> original;
  LatticeSource source = LatticeSource::Atoms;  ///< Where the lattice constants come from.
  double strain_uncertainty = 0.0;              ///< The strain by which they may be off.
  bool is_relaxed = false;                      ///< Whether the stress-free lattice was asked for.
  Diagnostics warnings = {};                    ///< Those that came up when the host was found.

  /// The lattice with its force constants, its energy per atom and its stress.
  const Host &host() const { return kind->host(); }
  HostRecord record() const {
    return {kind->crystal(), source, strain_uncertainty, host().energy_per_atom(),
            host().fine_stiffness};
  }
};

// The atoms' own lattice, where it is only the start of a relaxation.
struct StartingLattice {
  ReferenceCrystal crystal;
  double energy_per_atom = 0.0;
  Diagnostics warnings = {};
  bool is_unstable = false;  // Or its basis is far from equilibrium.
};

// Returns whether a failure may be that of the atoms' own lattice alone, which the stress-free
// lattice would not share.
bool may_be_cured_by_relaxing(const Failure &failure);

// Finds hosts. It takes what it can from `kept`, which must outlive it. It also remembers its last
// hosts whole, with tables of any size, for the next runs of the same atoms. All ranks call each
// method together.
class Hosts {
 public:
  Hosts(KeptHosts &kept, const Resources &resources)
      : kept_(kept),
        force_field_(resources.force_field),
        ranks_(resources.ranks),
        timers_(resources.timers) {}

  double cutoff() const { return force_field_.cutoff(); }
  // The host at the lattice of the atoms. `declared_cell` is that of a lattice command.
  KnownHost given(const LatticeFit &fit, const SampleLayout &layout,
                  const std::optional<Matrix3d> &declared_cell);
  // The same lattice, which need not be stable and gets no Green's function.
  StartingLattice start_of_relaxation(const LatticeFit &fit, const SampleLayout &layout,
                                      const std::optional<Matrix3d> &declared_cell);
  // The potential's stress-free lattice that is nearest to `crystal`. `pivot` stays in place.
  KnownHost relaxed(const ReferenceCrystal &crystal, const Vector3d &pivot);
  KnownHost with_dislocation(const KnownHost &perfect, const Vector3d &burgers,
                             const Vector3d &centre);
  // Probes a stored host again. The answer is empty if the potential has changed.
  std::optional<KnownHost> again(const HostRecord &record);

 private:
  KnownHost remembered(Host host, const ReferenceField &reference, LatticeSource source,
                       double strain_uncertainty);

  KeptHosts &kept_;
  ForceField &force_field_;
  const Communicator &ranks_;
  Timers &timers_;
  std::deque<KnownHost> recent_;
};

}  // namespace multipole_bc
