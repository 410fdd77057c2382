#include "properties/vibrations/vibrations.h"
#include "record/log_text.h"

// What the files and the log say of the vibrations.
namespace multipole_bc {
namespace {

// The log lists no more local modes, so that they fit on a line.
constexpr std::size_t most_listed_modes = 6;

Value entropy_value(double entropy) { return Value::number(entropy, Unit::Entropy); }

// The classical and the quantum formation free energy.
std::pair<double, double> free_energies(const HarmonicSums &sums, const Result &result,
                                        double temperature, const Units &units) {
  const double classical = result.formation_energy - units.boltzmann * temperature * sums.entropy;
  return {classical, classical + sums.quantum_correction(temperature, units)};
}

double error_of_free_energies(const Vibrations &vibrations, const Result &result,
                              double temperature, const Units &units) {
  const HarmonicSums &sums = vibrations.zero_pressure;
  return result.error.total() +
         std::max(units.boltzmann * temperature * sums.entropy_error, sums.zero_point_energy_error);
}

Record record_of_minimum(const Vibrations &vibrations, const Result &result,
                         const Settings &settings) {
  const auto at_temperature = [&](double temperature) {
    const auto fixed = free_energies(vibrations.fixed_lattice, result, temperature, settings.units);
    const auto relaxed =
        free_energies(vibrations.zero_pressure, result, temperature, settings.units);
    return Record{{"temperature", Value::number(temperature, Unit::Temperature)},
                  {"classical", Value::energy(fixed.first)},
                  {"quantum", Value::energy(fixed.second)},
                  {"classical_at_zero_pressure", Value::energy(relaxed.first)},
                  {"quantum_at_zero_pressure", Value::energy(relaxed.second)},
                  {"error", Value::energy(error_of_free_energies(vibrations, result, temperature,
                                                                 settings.units))}};
  };
  const EntropyErrorParts &error = vibrations.error;
  return {
      {"entropy", entropy_value(vibrations.fixed_lattice.entropy)},
      {"entropy_error", entropy_value(vibrations.fixed_lattice.entropy_error)},
      {"entropy_error_parts", Record{{"tail", entropy_value(std::hypot(error.tail, error.host))},
                                     {"state", entropy_value(error.state)},
                                     {"roughness", entropy_value(error.roughness())},
                                     {"soft_modes", entropy_value(error.soft_modes)}}},
      {"entropy_at_zero_pressure", entropy_value(vibrations.zero_pressure.entropy)},
      {"entropy_at_zero_pressure_error", entropy_value(vibrations.zero_pressure.entropy_error)},
      {"free_energies", Value::list(settings.temperatures, at_temperature)}};
}

Record record_of_host(const Vibrations &vibrations, const Settings &settings) {
  const Oscillators &atom = vibrations.host_atom;
  const double hbar = hbar_in(settings.units);
  const auto at_temperature = [&](double temperature) {
    const double thermal = settings.units.boltzmann * temperature,
                 classical = atom.classical_free_energy(hbar, thermal);
    return Record{{"temperature", Value::number(temperature, Unit::Temperature)},
                  {"classical", Value::energy(classical)},
                  {"quantum", Value::energy(classical + atom.quantum_correction(hbar, thermal))}};
  };
  return {{"host_entropy_by_strain",
           Value::tensor(vibrations.host_entropy_by_strain, Unit::EntropyPerVolume)},
          {"host_zero_point_energy", Value::energy(atom.zero_point_energy(hbar))},
          {"host_free_energies", Value::list(settings.temperatures, at_temperature)}};
}

std::string summarise_vibrations(const Vibrations &vibrations, const Result &result,
                                 const Settings &settings) {
  const Units &units = settings.units;
  const HarmonicSums &fixed = vibrations.fixed_lattice, &relaxed = vibrations.zero_pressure;
  std::string lines = "multipole_bc vibrations, for the infinite crystal:\n" +
                      text("  Entropy           = %s k_B at the fixed lattice\n",
                           with_error(fixed.entropy, fixed.entropy_error).c_str()) +
                      text("                      %s k_B at zero pressure\n",
                           with_error(relaxed.entropy, relaxed.entropy_error).c_str()) +
                      describe_spectrum(vibrations, units);
  if (settings.temperatures.empty()) return lines;
  lines += text(
      "  Free energy (%s), classical and quantum, at the fixed lattice and at zero pressure:\n",
      units.energy.c_str());
  for (const double temperature : settings.temperatures) {
    const double error = error_of_free_energies(vibrations, result, temperature, units);
    lines += text("  %10.6g %-6s =", temperature, units.temperature.c_str());
    for (const HarmonicSums *sums : {&fixed, &relaxed}) {
      const auto [classical, quantum] = free_energies(*sums, result, temperature, units);
      lines +=
          " " + rounded_to_error(classical, error) + " " + rounded_to_error(quantum, error) + ",";
    }
    lines += text(" each +/- %.2g\n", error);
  }
  return lines;
}

}  // namespace

Record record_of(const Vibrations &vibrations, const Result &result, const Settings &settings) {
  const auto frequency = [](double value) { return Value::number(value, Unit::Frequency); };
  Record record = vibrations.imaginary_frequency > 0.0
                      ? Record{{"imaginary_frequency", frequency(vibrations.imaginary_frequency)}}
                      : record_of_minimum(vibrations, result, settings);
  return record.add(
      {{"zero_point_energy", Value::energy(vibrations.fixed_lattice.zero_point_energy)},
       {"zero_point_energy_error", Value::energy(vibrations.zero_pressure.zero_point_energy_error)},
       {"zero_point_energy_at_zero_pressure",
        Value::energy(vibrations.zero_pressure.zero_point_energy)},
       {"local_frequencies", Value::list(vibrations.local_frequencies, frequency).on_one_line()}});
}

std::string describe_spectrum(const Vibrations &vibrations, const Units &units) {
  const double error = vibrations.zero_pressure.zero_point_energy_error;
  std::string lines = text(
      "  Zero-point energy = %s %s, and %s at zero pressure\n",
      with_error(vibrations.fixed_lattice.zero_point_energy, error).c_str(), units.energy.c_str(),
      rounded_to_error(vibrations.zero_pressure.zero_point_energy, error).c_str());
  const std::vector<double> &local = vibrations.local_frequencies;
  if (local.empty()) return lines + "  Local modes       = none outside the host's bands\n";
  lines += "  Local modes       =";
  for (std::size_t n = 0; n < std::min(local.size(), most_listed_modes); ++n)
    lines += text(" %.4g", local[n]);
  return lines + " " + units.frequency +
         (local.size() > most_listed_modes
              ? text(", and %zu more\n", local.size() - most_listed_modes)
              : "\n");
}

PropertyReport report_vibrations(const SolvedDefect &solved, const Resources &resources) {
  PropertyReport report;
  if (!solved.settings.wants_vibrations || !is_final(solved)) return report;
  try_property(solved, {{"is_vibrations", Value::flag(true)}}, report, [&] {
    const Vibrations vibrations = find_vibrations(solved, resources);
    report.record = record_of(vibrations, solved.result(), solved.settings);
    if (vibrations.radius > 0.0) {
      report.record.add(record_of_host(vibrations, solved.settings));
      report.record.set("hessian_radius", Value::length(vibrations.radius));
    }
    report.diagnostics = vibrations.diagnostics;
    report.summary = summarise_vibrations(vibrations, solved.result(), solved.settings);
  });
  return report;
}

}  // namespace multipole_bc
