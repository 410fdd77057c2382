#include "properties/hop/rates_report.h"

#include "record/log_text.h"

namespace multipole_bc {
namespace {

// The classical and the quantum rate of a jump, at the fixed lattice and then at zero pressure.
std::array<double, 4> rates_at(double temperature, const Jump &jump, const StationaryPoint &minimum,
                               const Units &units) {
  const AttemptFrequency attempt = jump.attempt_from(minimum).value();
  const Vibrations &low = minimum.vibrations.value(), &high = jump.saddle.vibrations.value();
  const double barrier = jump.rise(minimum, jump.saddle).height,
               thermal = units.boltzmann * temperature;
  const auto quantum_barrier = [&](const HarmonicSums &from, const HarmonicSums &over) {
    return barrier + over.quantum_correction(temperature, units) -
           from.quantum_correction(temperature, units);
  };
  return {attempt.fixed_lattice * std::exp(-barrier / thermal),
          attempt.fixed_lattice *
              std::exp(-quantum_barrier(low.fixed_lattice, high.fixed_lattice) / thermal),
          attempt.zero_pressure * std::exp(-barrier / thermal),
          attempt.zero_pressure *
              std::exp(-quantum_barrier(low.zero_pressure, high.zero_pressure) / thermal)};
}

Record record_of_direction(const std::string &prefix, const Jump &jump,
                           const StationaryPoint &minimum, const Settings &settings) {
  const std::optional<AttemptFrequency> attempt = jump.attempt_from(minimum);
  if (!attempt) return {};
  const auto frequency = [](double value) { return Value::number(value, Unit::Frequency); };
  const auto at_temperature = [&](double temperature) {
    const std::array<double, 4> rates = rates_at(temperature, jump, minimum, settings.units);
    return Record{{"temperature", Value::number(temperature, Unit::Temperature)},
                  {"classical", frequency(rates[0])},
                  {"quantum", frequency(rates[1])},
                  {"classical_at_zero_pressure", frequency(rates[2])},
                  {"quantum_at_zero_pressure", frequency(rates[3])}};
  };
  const std::string key = prefix + "attempt_frequency";
  return {{key, frequency(attempt->fixed_lattice)},
          {key + "_error", frequency(attempt->error)},
          {key + "_at_zero_pressure", frequency(attempt->zero_pressure)},
          {key + "_at_zero_pressure_error", frequency(attempt->error_at_zero_pressure)},
          {prefix + "rates", Value::list(settings.temperatures, at_temperature)}};
}

std::string describe_attempt(const char *name, const std::optional<AttemptFrequency> &attempt,
                             const Units &units) {
  if (!attempt) return "";
  return text("  %-17s = %s %s at the fixed lattice, %s at zero pressure\n", name,
              with_error(attempt->fixed_lattice, attempt->error).c_str(), units.frequency.c_str(),
              with_error(attempt->zero_pressure, attempt->error_at_zero_pressure).c_str());
}

}  // namespace

Record record_of_properties(const StationaryPoint &point, const Settings &settings) {
  Record record;
  if (point.vibrations) record.add(record_of(*point.vibrations, point.result, settings));
  if (point.polarizability) record.add(record_of(*point.polarizability));
  return record;
}

Record record_of_rates(const Jump &jump, const Settings &settings) {
  return record_of_direction("", jump, jump.start, settings)
      .add(record_of_direction("reverse_", jump, jump.end, settings));
}

std::string describe_rates(const Jump &jump, const Settings &settings) {
  const Units &units = settings.units;
  std::string lines =
      describe_attempt("Attempt frequency", jump.attempt_frequency(), units) +
      describe_attempt("Reverse frequency", jump.reverse_attempt_frequency(), units);
  if (!jump.attempt_frequency() || settings.temperatures.empty()) return lines;
  lines +=
      text("  Jumps per %s, classical and quantum, at the fixed lattice and at zero pressure:\n",
           units.time.c_str());
  for (const double temperature : settings.temperatures) {
    const std::array<double, 4> rates = rates_at(temperature, jump, jump.start, units);
    lines += text("  %10.6g %-6s = %.3g %.3g, %.3g %.3g\n", temperature, units.temperature.c_str(),
                  rates[0], rates[1], rates[2], rates[3]);
  }
  return lines;
}

std::string describe_attempts_of_step(const Jump &step, const Units &units) {
  return describe_attempt("  its frequency", step.attempt_frequency(), units) +
         describe_attempt("  in reverse", step.reverse_attempt_frequency(), units);
}

std::string describe_properties_of_saddle(const StationaryPoint &saddle, const Units &units) {
  if (!saddle.vibrations && !saddle.polarizability) return "";
  std::string lines = "  At the saddle:\n";
  if (saddle.vibrations) {
    lines += text("  Unstable mode     = %.4gi %s\n", saddle.vibrations->imaginary_frequency,
                  units.frequency.c_str()) +
             describe_spectrum(*saddle.vibrations, units);
  }
  return saddle.polarizability ? lines + describe_polarizability(*saddle.polarizability, units)
                               : lines;
}

}  // namespace multipole_bc
