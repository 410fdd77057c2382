#pragma once

#include <memory>

#include "host/kept_hosts.h"
#include "lammps/mpi_communicator.h"

namespace multipole_bc {

// Holds the hosts that the last fix of this process has left, and leaves them to the next. They
// thus outlast `unfix` and `clear`. Two fixes that exist at once never share them, so several
// instances of LAMMPS may run in threads. See docs/architecture.md, "What is kept".
class KeptAcrossFixes {
 public:
  // All ranks call this together.
  explicit KeptAcrossFixes(MPI_Comm world);
  ~KeptAcrossFixes();
  KeptAcrossFixes(const KeptAcrossFixes &) = delete;
  KeptAcrossFixes &operator=(const KeptAcrossFixes &) = delete;

  // The kept tables refer to this very object.
  const Communicator &ranks() const;
  KeptHosts &hosts();

 private:
  struct Contents;
  struct Shelf;

  std::shared_ptr<Shelf> shelf_;
  std::unique_ptr<Contents> contents_;
};

}  // namespace multipole_bc
