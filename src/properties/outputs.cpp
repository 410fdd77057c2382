#include "properties/outputs.h"

#include <algorithm>

namespace multipole_bc {
namespace {

// Returns where each output of a value is among its Value::numbers().
std::vector<int> entries_of(Output::Shape shape) {
  if (shape == Output::Shape::Number) return {0};
  if (shape == Output::Shape::Tensor) return {0, 4, 8, 1, 2, 5};
  std::vector<int> entries;
  for (int row = 0; row < 6; ++row) {
    for (int column = row; column < 6; ++column) entries.push_back(6 * row + column);
  }
  return entries;
}

}  // namespace

// A released number keeps its meaning, so new rows go at the end. The numbers 31 to 34 are kept
// free.
const std::vector<Output> &all_outputs() {
  using Source = Output::Source;
  using Shape = Output::Shape;
  static const std::vector<Output> outputs = {
      {1, "formation_energy", Source::Result},
      {2, "dipole", Source::Result, Shape::Tensor},
      {8, "relaxation_volume", Source::Result},
      {9, "updates", Source::Run},
      {10, "max_force", Source::Result},
      {11, "error", Source::Result},
      {12, "force_evaluations", Source::Run},
      {13, "unstable_modes", Source::Stability},
      {14, "dipole_error", Source::Result},
      {15, "hop.barrier", Source::Property},
      {16, "hop.error", Source::Property},
      {17, "hop.saddle.dipole", Source::Property, Shape::Tensor},
      {23, "line.prelog", Source::Result},
      {24, "hop.saddle.dipole_error", Source::Property},
      {25, "entropy", Source::Property},
      {26, "entropy_error", Source::Property},
      {27, "entropy_at_zero_pressure", Source::Property},
      {28, "hop.attempt_frequency", Source::Property},
      {29, "hop.attempt_frequency_error", Source::Property},
      {30, "hop.attempt_frequency_at_zero_pressure", Source::Property},
      {35, "zero_point_energy", Source::Property},
      {36, "polarizability_error", Source::Property},
      {37, "polarizability", Source::Property, Shape::VoigtMatrix},
  };
  return outputs;
}

int count_of_outputs() {
  const Output &last = all_outputs().back();
  return last.number + static_cast<int>(entries_of(last.shape).size()) - 1;
}

const Output &output_with(int number) {
  return *std::find_if(all_outputs().rbegin(), all_outputs().rend(),
                       [&](const Output &output) { return output.number <= number; });
}

double value_of_output(int number, const Record &record) {
  const Output &output = output_with(number);
  const Value &value = record[output.path];
  const std::vector<int> entries = entries_of(output.shape);
  const auto offset = static_cast<std::size_t>(number - output.number);
  return value.is_null() || offset >= entries.size() ? 0.0 : value.numbers().at(entries[offset]);
}

}  // namespace multipole_bc
