#pragma once

#include "properties/property.h"

// The error that larger free radii would have. It is the smallest property: it follows each
// solve, and has no keyword, warning or output. See docs/method.md, "Growing to a tolerance".
namespace multipole_bc {

struct ExpectedError {
  double radius = 0.0;
  double error = 0.0;  // Only the parts of the energy's error that depend on the radius.
};

// It follows from the laws of decay, at radii up to twice that of the result.
std::vector<ExpectedError> forecast_errors(const SolvedDefect &solved);

// Gives the key `error_forecast`.
PropertyReport report_forecast(const SolvedDefect &solved, const Resources &resources);

}  // namespace multipole_bc
