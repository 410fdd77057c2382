#pragma once

#include "clients/calculation.h"
#include "io/final_file.h"
#include "lammps.h"

// The atoms that a hop moves, among LAMMPS's. All ranks call these together, and get the same.
namespace multipole_bc {

// The first rank reads it. LAMMPS unpacks it if its name says that it is compressed.
std::vector<Destination> read_final_file(const std::string &name, const Communicator &ranks);
// Throws Failure for an ID that no atom has, or that comes twice.
std::vector<HopRequest::Target> targets_of(LAMMPS_NS::LAMMPS *lmp,
                                           const std::vector<Destination> &destinations,
                                           const Communicator &ranks);
// Throws Failure if no atom moves, or one would end on top of another.
void check_targets(LAMMPS_NS::LAMMPS *lmp, const std::vector<HopRequest::Target> &targets,
                   const Communicator &ranks);
std::int64_t id_nearest_to(LAMMPS_NS::LAMMPS *lmp, const Vector3d &x, const Communicator &ranks);

}  // namespace multipole_bc
