#include "tasks/preparation.h"

namespace multipole_bc {

bool prepare_far_field(const Model &model, const Resources &resources) {
  GrowthMonitor &monitor = resources.monitor;
  const WorkMeter meter([&](double share) {
    // The ranks may differ in their first answer, since each has a clock of its own.
    if (resources.ranks.any(monitor.may_abandon_green_function(share)) && monitor.is_interrupted())
      throw Interruption();
  });
  try {
    meter.report(0.0);
    model.far_field().prepare(meter);
  } catch (const Interruption &) {
    return false;
  }
  return true;
}

}  // namespace multipole_bc
