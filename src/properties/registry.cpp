#include "properties/forecast/forecast.h"
#include "properties/property.h"

namespace multipole_bc {
namespace {

// Each is called after every minimisation, and returns an empty report unless the settings ask for
// it. A costly property also skips a defect that is_provisional, or that is not complete. A
// property catches its own Failure and Interruption and gives a warning, so that the solved defect
// is kept.
using PropertyAfterSolve = PropertyReport (*)(const SolvedDefect &, const Resources &);
constexpr std::array after_each_solve = {PropertyAfterSolve{report_forecast}};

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
