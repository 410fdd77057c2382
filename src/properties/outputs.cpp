#include "properties/outputs.h"

#include <algorithm>

namespace multipole_bc {
namespace {

constexpr std::array<std::array<int, 2>, 6> components = {
    {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}}};

}  // namespace

// A released number keeps its meaning, so new rows go at the end.
const std::vector<Output> &all_outputs() {
  using Source = Output::Source;
  static const std::vector<Output> outputs = {
      {1, "formation_energy", Source::Result},  {2, "dipole", Source::Result, true},
      {8, "relaxation_volume", Source::Result}, {9, "updates", Source::Run},
      {10, "max_force", Source::Result},        {11, "error", Source::Result},
      {12, "force_evaluations", Source::Run},   {13, "unstable_modes", Source::Stability},
      {14, "dipole_error", Source::Result},     {15, "hop.barrier", Source::Property},
      {16, "hop.error", Source::Property},      {17, "hop.saddle.dipole", Source::Property, true},
      {23, "line.prelog", Source::Result},      {24, "hop.saddle.dipole_error", Source::Property},
  };
  return outputs;
}

int count_of_outputs() {
  const Output &last = all_outputs().back();
  return last.number + (last.is_tensor ? static_cast<int>(components.size()) - 1 : 0);
}

const Output &output_with(int number) {
  return *std::find_if(all_outputs().rbegin(), all_outputs().rend(),
                       [&](const Output &output) { return output.number <= number; });
}

double value_of_output(int number, const Record &record) {
  const Output &output = output_with(number);
  const Value &value = record[output.path];
  if (value.is_null()) return 0.0;
  if (!output.is_tensor) return value.as_number();
  const auto [row, column] = components.at(number - output.number);
  return value.as_matrix()(row, column);
}

}  // namespace multipole_bc
