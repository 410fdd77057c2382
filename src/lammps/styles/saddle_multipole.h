#pragma once

#include "command.h"

namespace multipole_bc {

// The command saddle/multipole, which computes the property in properties/hop/.
// See docs/saddle_multipole.md.
class SaddleMultipole : public LAMMPS_NS::Command {
 public:
  using Command::Command;
  void command(int argc, char **argv) override;
};

}  // namespace multipole_bc
