#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/final_file.h"
#include "solvers/quasi_newton.h"
#include "tasks/settings.h"

// Parsing throws Failure.
namespace multipole_bc {

struct FixArguments {
  Settings settings;
  std::optional<std::string> file, dump;

  // The words after the style's name.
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
