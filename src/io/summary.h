#pragma once

#include <string>

#include "clients/calculation.h"
#include "io/context.h"

// Text for the log. Each piece ends with a newline.
namespace multipole_bc {

// The host, the defect and the free ball that were found.
std::string describe_start(const Calculation &calculation, const Units &units);
// One line after a minimisation.
std::string describe_progress(const Calculation &calculation, const Units &units);
std::string summarise(const Calculation &calculation, const Context &context);

}  // namespace multipole_bc
