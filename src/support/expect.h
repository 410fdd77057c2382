#pragma once

#include <stdexcept>

namespace multipole_bc {

// Checks a contract between parts of the plugin, which no input can break. It throws
// std::logic_error, and unlike a Failure that may happen on one rank alone.
inline void expect(bool holds, const char *contract) {
  if (!holds) throw std::logic_error(contract);
}

}  // namespace multipole_bc
