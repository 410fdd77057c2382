#pragma once

#include "command.h"

namespace multipole_bc {

class SaddleMultipole : public LAMMPS_NS::Command {
 public:
  using Command::Command;
  void command(int argc, char **argv) override;
};

}  // namespace multipole_bc
