#pragma once

#include <stdexcept>
#include <string>

namespace multipole_bc {

// Thrown on every rank alike, with a message that names the cause and the remedy.
class Failure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// printf into a string. The host's fmt library differs between releases, so it is not used.
std::string text(const char *format, ...) __attribute__((format(printf, 1, 2)));

}  // namespace multipole_bc
