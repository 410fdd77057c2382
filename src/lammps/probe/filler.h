#pragma once

#include <memory>

#include "host/force_field.h"
#include "parallel/communicator.h"

// Some pair styles fail without atoms, as mace does. Others wait for all ranks in each call, as
// DeePMD's do. A rank whose cluster is empty therefore evaluates a filler of two atoms, and drops
// the answer. See docs/architecture.md, "Probing".
namespace multipole_bc {

// Returns two neighbouring atoms of some rank's cluster. The filler has one atom if that cluster
// has, and none if all clusters are empty. The call is collective.
Cluster filler_from(const Cluster &own, const Communicator &ranks);

// Returns an empty cluster that evaluates the held filler at these positions whenever it is
// evaluated itself. Without a held filler it evaluates nothing.
std::unique_ptr<HeldCluster> as_empty_cluster(std::unique_ptr<HeldCluster> filler,
                                              std::vector<Vector3d> positions);

}  // namespace multipole_bc
