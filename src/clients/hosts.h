#pragma once

#include <deque>

#include "clients/progress.h"

namespace multipole_bc {

struct KnownHost {
  std::shared_ptr<const Medium> medium;
  LatticeSource source = LatticeSource::Atoms;
  double strain_uncertainty = 0.0;

  const Host &host() const { return medium->host(); }
  HostRecord record() const {
    return {host().crystal, source, strain_uncertainty, host().energy_per_atom(),
            host().fine_stiffness};
  }
};

// Finds hosts, and remembers the last ones with their Green's functions, for loops over defects.
class Hosts {
 public:
  Hosts(ForceField &force_field, const Communicator &ranks, Timers &timers)
      : force_field_(force_field), ranks_(ranks), timers_(timers) {}

  double cutoff() const { return force_field_.cutoff(); }
  // The lattice of the atoms. Doubts about it are added to `warnings`.
  KnownHost given(const LatticeFit &fit, const Frame &frame,
                  const std::optional<Matrix3d> &declared_cell, std::vector<std::string> &warnings);
  // The potential's stress-free lattice that is nearest to `crystal`. `pivot` stays in place.
  KnownHost relaxed(const Crystal &crystal, const Vector3d &pivot);
  KnownHost with_dislocation(KnownHost perfect, const Vector3d &burgers, const Vector3d &centre);
  // Nothing if the potential has changed.
  std::optional<KnownHost> again(const HostRecord &record);

 private:
  std::shared_ptr<const Medium> medium_of(Host host);

  ForceField &force_field_;
  const Communicator &ranks_;
  Timers &timers_;
  std::deque<std::shared_ptr<const Medium>> recent_;
};

}  // namespace multipole_bc
