#pragma once

#include <stdexcept>

#include "support/text.h"

namespace multipole_bc {

// Thrown on every rank alike, with a message that names the cause and the remedy.
class Failure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A contract between parts of the plugin, which no input can break. It may fail on one rank alone.
inline void expect(bool holds, const char *contract) {
  if (!holds) throw std::logic_error(contract);
}

}  // namespace multipole_bc
