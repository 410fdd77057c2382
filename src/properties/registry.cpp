#include "properties/forecast/forecast.h"
#include "properties/property.h"

namespace multipole_bc {
namespace {

// Each returns an empty report if the settings do not ask for it, or the defect is not ready.
using PropertyAfterSolve = PropertyReport (*)(const SolvedDefect &, const Resources &);
constexpr std::array<PropertyAfterSolve, 1> after_each_solve = {report_forecast};

}  // namespace

std::vector<PropertyReport> properties_after_solve(const SolvedDefect &solved,
                                                   const Resources &resources) {
  std::vector<PropertyReport> reports;
  reports.reserve(after_each_solve.size());
  for (const PropertyAfterSolve report : after_each_solve) {
    reports.push_back(report(solved, resources));
  }
  return reports;
}

}  // namespace multipole_bc
