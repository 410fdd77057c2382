#pragma once

#include "properties/hop/hop.h"

// What the files and the log say of a hop's vibrations and polarisabilities. See docs/rates.md,
// "Jump rates".
namespace multipole_bc {

// Each of these is empty if its property is not known.
Record record_of_properties(const StationaryPoint &point, const Settings &settings);
Record record_of_rates(const Jump &jump, const Settings &settings);
std::string describe_rates(const Jump &jump, const Settings &settings);
std::string describe_attempts_of_step(const Jump &step, const Units &units);
std::string describe_properties_of_saddle(const StationaryPoint &saddle, const Units &units);

}  // namespace multipole_bc
