#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/final_file.h"
#include "solvers/quasi_newton.h"
#include "tasks/settings.h"

// The words of the fix and of the two commands. Each parse() throws Failure for a word that is
// wrong.
namespace multipole_bc {

struct FixArguments {
  Settings settings;
  std::optional<std::string> file, dump;

  // The words are those after the style's name.
  static FixArguments parse(const std::vector<std::string> &words);
};

struct MinimizeArguments {
  SearchLimits limits;
  bool is_preconditioned = false;

  static MinimizeArguments parse(const std::vector<std::string> &words);
};

struct SaddleArguments {
  SearchLimits limits;
  std::vector<Destination> destinations;
  std::optional<std::string> final_file;

  static SaddleArguments parse(const std::vector<std::string> &words);
};

}  // namespace multipole_bc
