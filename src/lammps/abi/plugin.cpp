// This file has the entry point that `plugin load` calls. It registers the fix and the commands.

#include <cstdio>
#include <string>

#include "lammps/abi/c_interface.h"
#include "lammps/abi/compatibility.h"
#include "lammps/styles/styles.h"

namespace multipole_bc {
namespace {

using CommandFactory = void *(void *lammps);
using FixFactory = void *(void *lammps, int argc, char **argv);

// This struct has the layout of LAMMPS's lammpsplugin_t, whose header an installed LAMMPS lacks.
struct Registration {
  const char *lammps_release;
  const char *category;
  const char *name;
  const char *description;
  const char *author;
  union {
    CommandFactory *command;
    FixFactory *fix;
  } factory;
  void *library;
};

using Registrar = void(Registration *registration, void *lammps);

// In a LAMMPS that does not fit, these two factories take the place of the styles. lammps_error()
// does not return.
void *refuse_command(void *lammps) {
  lammps_error(lammps, LMP_ERROR_ALL | LMP_ERROR_WORLD, find_mismatch(lammps).value().c_str());
  return nullptr;
}

void *refuse_fix(void *lammps, int /*argc*/, char ** /*argv*/) { return refuse_command(lammps); }

void register_styles(void *lammps, void *library, Registrar *registrar) {
  if (!has_c_interface()) {  // Nothing of LAMMPS can be called then, not even for an error.
    std::fputs("The multipole_bc plugin is not loaded: this LAMMPS exports no C interface.\n",
               stderr);
    return;
  }
  // A mismatch is only a warning here, since LAMMPS_PLUGIN_PATH also loads the plugin into decks
  // that never use it.
  const auto mismatch = find_mismatch(lammps);
  if (mismatch && lammps_extract_setting(lammps, "world_rank") == 0) {
    lammps_error(lammps, LMP_ERROR_WARNING, mismatch->c_str());
  }

  Registration style{};
  style.lammps_release = compiled_lammps_release();
  style.author = "the multipole_bc developers";
  style.library = library;

  style.category = "fix";
  style.factory.fix = mismatch ? refuse_fix : create_fix;
  style.name = "multipole_bc";
  style.description = "fix multipole_bc " MULTIPOLE_BC_VERSION;
  registrar(&style, lammps);

  style.name = "multipole/bc";
  style.description = "fix multipole/bc " MULTIPOLE_BC_VERSION;
  registrar(&style, lammps);

  style.category = "command";
  style.factory.command = mismatch ? refuse_command : create_minimize_command;
  style.name = "minimize/multipole";
  style.description = "minimize/multipole " MULTIPOLE_BC_VERSION;
  registrar(&style, lammps);

  style.factory.command = mismatch ? refuse_command : create_saddle_command;
  style.name = "saddle/multipole";
  style.description = "saddle/multipole " MULTIPOLE_BC_VERSION;
  registrar(&style, lammps);
}

}  // namespace
}  // namespace multipole_bc

extern "C" __attribute__((visibility("default"))) void lammpsplugin_init(void *lammps,
                                                                         void *library,
                                                                         void *registrar) {
  multipole_bc::register_styles(lammps, library,
                                reinterpret_cast<multipole_bc::Registrar *>(registrar));
}
