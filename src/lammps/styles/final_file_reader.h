#pragma once

#include "io/final_file.h"
#include "parallel/communicator.h"

namespace multipole_bc {

// Reads the file of saddle/multipole's keyword final. The first rank reads it, and all get the
// same. LAMMPS unpacks the file if its name says that it is compressed. The number of the sample's
// `atoms` bounds how long the file may be.
std::vector<Destination> read_final_file(const std::string &name, double atoms,
                                         const Communicator &ranks);

}  // namespace multipole_bc
