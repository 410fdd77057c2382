#include "properties/forecast/forecast.h"

namespace multipole_bc {

std::vector<ExpectedError> forecast_errors(const SolvedDefect &solved) {
  std::vector<ExpectedError> forecast;
  for (const double growth : {1.0, 1.25, 1.5, 2.0}) {
    const double radius = growth * solved.model().domain().free.radius();
    forecast.push_back({radius, error_at_radius(solved.model(), solved.result().error,
                                                solved.crystal->updates, radius)});
  }
  return forecast;
}

PropertyReport report_forecast(const SolvedDefect &solved, const Resources & /*resources*/) {
  const auto item_of = [](const ExpectedError &expected) {
    return Value(Record{{"radius", Value::length(expected.radius)},
                        {"error", Value::result_energy(expected.error)}})
        .on_one_line();
  };
  PropertyReport report;
  report.record.set("error_forecast", Value::list(forecast_errors(solved), item_of));
  return report;
}

}  // namespace multipole_bc
