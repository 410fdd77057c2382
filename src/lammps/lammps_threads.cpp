#include "lammps/lammps_threads.h"

#include <dlfcn.h>

#include "comm.h"
#include "lammps.h"
#include "library.h"
#include "modify.h"
#include "parallel/threads.h"

namespace multipole_bc {
namespace {

// Finds the OpenMP runtime of LAMMPS. The plugin links no runtime of its own, whose idle threads
// would spin against those of LAMMPS. A process may hold several runtimes, so the libraries that
// LAMMPS itself needs are searched first.
Team team_of_lammps() {
  constexpr const char *name = "GOMP_parallel";
  void *found = nullptr;
  Dl_info lammps_library{};
  if (dladdr(reinterpret_cast<void *>(&lammps_version), &lammps_library) != 0) {
    if (void *library = dlopen(lammps_library.dli_fname, RTLD_LAZY | RTLD_NOLOAD)) {
      found = dlsym(library, name);
      dlclose(library);
    }
  }
  return reinterpret_cast<Team>(found != nullptr ? found : dlsym(RTLD_DEFAULT, name));
}

}  // namespace

void share_threads_of(LAMMPS_NS::LAMMPS *lmp) {
  const int count = lmp->modify->get_fix_by_id("package_omp") != nullptr ? lmp->comm->nthreads : 1;
  use_threads(count, count > 1 ? team_of_lammps() : nullptr);
}

}  // namespace multipole_bc
