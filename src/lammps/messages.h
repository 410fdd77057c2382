#pragma once

#include <string>

#include "comm.h"
#include "diagnostics/failure.h"
#include "error.h"
#include "lammps.h"
#include "utils.h"

namespace multipole_bc {

// All ranks may call these two; rank 0 prints.
inline void log_text(LAMMPS_NS::LAMMPS *lmp, const std::string &message) {
  if (lmp->comm->me == 0) LAMMPS_NS::utils::logmesg(lmp, message);
}

inline void warn(LAMMPS_NS::LAMMPS *lmp, const std::string &message) {
  if (lmp->comm->me == 0) lmp->error->warning(FLERR, "multipole_bc: " + message);
}

// Runs `work`, and turns its exceptions into LAMMPS errors.
template <class Work>
auto reporting_errors(LAMMPS_NS::LAMMPS *lmp, Work work) {
  try {
    return work();
  } catch (const Failure &failure) {
    lmp->error->all(FLERR, std::string("multipole_bc: ") + failure.what());
  } catch (const std::bad_alloc &) {
    lmp->error->one(FLERR, std::string("multipole_bc: Out of memory. Use a smaller radius, or "
                                       "spread the run over more machines."));
  } catch (const std::logic_error &broken) {
    lmp->error->one(FLERR,
                    std::string("multipole_bc: A bug in the plugin has broken the rule that ") +
                        broken.what() + ". Please report it with your deck.");
  }
}

}  // namespace multipole_bc
