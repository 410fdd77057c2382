#pragma once

#include <deque>
#include <memory>

#include "host/fingerprint.h"
#include "host/host.h"
#include "support/memo.h"

namespace multipole_bc {

// A host, and a memo for what has been computed from it. Its copies at other places in space share
// both. Whatever goes into the memo must come from this host and not from a copy, whose round-off
// would then pass from one defect to the next.
struct KeptHost {
  Host host;
  Memo memo = {};
};

// The last few hosts that were probed. One serves again wherever its lattice lies, if the potential
// still has its fingerprint. Each is probed at the origin and with a rounded cell, so it has the
// same bits whichever defect has asked for it first. Hosts with a line are not kept.
// All ranks call each method together, and always with the same `ranks`, which must outlive the
// memos. See docs/architecture.md, "What is kept".
class KeptHosts {
 public:
  // Probes the crystal, and brings its basis to its equilibrium. A kept host stands in for it if no
  // sublattice has to shift by more than `basis_slack`. Throws Failure as settle_basis() does.
  Host settled(const Crystal &crystal, double basis_slack, ForceField &force_field,
               const Communicator &ranks);
  // Probes the stress-free lattice that is nearest to `crystal`, as relax_cell() does.
  Host relaxed(const Crystal &crystal, const Vector3d &pivot, ForceField &force_field,
               const Communicator &ranks);
  // Returns the kept host of which this is a copy. Any other host is its own original.
  std::shared_ptr<KeptHost> original_of(const Host &host, ForceField &force_field,
                                        const Communicator &ranks);

 private:
  struct Entry {
    Entry(Host probed, ForceField &force_field, const Communicator &ranks);
    const Host &host() const { return kept->host; }

    std::shared_ptr<KeptHost> kept;
    Fingerprint fingerprint;
  };
  struct Lattice {
    Entry own;
    std::optional<Entry> relaxed = {};  // It is empty until it has been asked for.
  };

  // Returns null if the lattice is not kept.
  Lattice *find(const Crystal &crystal, double basis_slack, ForceField &force_field,
                const Communicator &ranks);
  const Host &probe_and_keep(const Crystal &rounded, ForceField &force_field,
                             const Communicator &ranks);

  std::deque<Lattice> lattices_;  // The one that was used last comes first.
  // The last probe has checked this host's fingerprint, which original_of() need not do again.
  std::shared_ptr<KeptHost> just_checked_;
};

}  // namespace multipole_bc
