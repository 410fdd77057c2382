#include "lammps/host_threads.h"

#include <dlfcn.h>

#include "comm.h"
#include "lammps.h"
#include "library.h"
#include "modify.h"
#include "parallel/threads.h"

namespace multipole_bc {
namespace {

// The plugin links no OpenMP runtime: the idle threads of a second one would spin against those of
// LAMMPS. A process may hold several, so the libraries that LAMMPS itself needs are asked first.
Team team_of_host() {
  constexpr const char *name = "GOMP_parallel";
  void *found = nullptr;
  Dl_info host{};
  if (dladdr(reinterpret_cast<void *>(&lammps_version), &host) != 0) {
    if (void *library = dlopen(host.dli_fname, RTLD_LAZY | RTLD_NOLOAD)) {
      found = dlsym(library, name);
      dlclose(library);
    }
  }
  return reinterpret_cast<Team>(found != nullptr ? found : dlsym(RTLD_DEFAULT, name));
}

}  // namespace

void share_threads_of(LAMMPS_NS::LAMMPS *lmp) {
  const int count = lmp->modify->get_fix_by_id("package_omp") != nullptr ? lmp->comm->nthreads : 1;
  use_threads(count, count > 1 ? team_of_host() : nullptr);
}

}  // namespace multipole_bc
