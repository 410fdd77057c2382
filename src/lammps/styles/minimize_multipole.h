#pragma once

#include <string>
#include <vector>

#include "command.h"

namespace multipole_bc {

class Controller;

// That of the deck's fix. Throws Failure if there is none for the `command`.
Controller &find_controller(LAMMPS_NS::LAMMPS *lmp, const std::string &command);
// `words` are the arguments of minimize/multipole.
void minimize_whole_sequence(LAMMPS_NS::LAMMPS *lmp, Controller &controller,
                             const std::vector<std::string> &words);

class MinimizeMultipole : public LAMMPS_NS::Command {
 public:
  using Command::Command;
  void command(int argc, char **argv) override;
};

}  // namespace multipole_bc
