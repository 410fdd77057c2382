#include "properties/forecast/forecast.h"
#include "properties/polarizability/polarizability.h"
#include "properties/property.h"
#include "properties/vibrations/vibrations.h"

namespace multipole_bc {
namespace {

// Each is called after every minimisation, and returns an empty report unless the settings ask for
// it. A costly property waits until the defect is_final(), and works through try_property(), so
// that the solved defect is kept whatever happens.
using PropertyAfterSolve = PropertyReport (*)(const SolvedDefect &, const Resources &);
constexpr std::array<PropertyAfterSolve, 3> after_each_solve = {report_forecast, report_vibrations,
                                                                report_polarizability};

}  // namespace

std::vector<PropertyReport> properties_after_solve(SolvedDefect &solved,
                                                   const Resources &resources) {
  std::vector<PropertyReport> reports;
  reports.reserve(after_each_solve.size());
  for (const PropertyAfterSolve report : after_each_solve) {
    reports.push_back(report(solved, resources));
    if (std::optional<SolvedDefect> better = std::exchange(reports.back().solved, {}))
      solved = std::move(*better);
  }
  return reports;
}

}  // namespace multipole_bc
