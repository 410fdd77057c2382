#pragma once

#include <vector>

#include "io/doubts.h"

// What the log says of a conclusion that has a hop.
namespace multipole_bc {

std::string summarise_hop(const Conclusion &conclusion, const Context &context);
std::vector<std::string> doubt_hop(const Conclusion &conclusion, const Units &units);
// Whether each atom ends near its target.
bool ends_as_asked(const Conclusion &conclusion);

}  // namespace multipole_bc
