#include "record/log_text.h"

#include <cmath>

#include "support/text.h"

namespace multipole_bc {

std::string rounded_to_error(double number, double error) {
  constexpr int most_decimals = 12;  // Energies in SI units are better off with an exponent.
  if (!std::isfinite(error) || error <= 0.0) return text("%.10g", number);
  const int decimals = 1 - static_cast<int>(std::floor(std::log10(error)));
  return decimals > most_decimals ? text("%.10g", number)
                                  : text("%.*f", std::max(decimals, 0), number);
}

std::string with_error(double number, double error) {
  return rounded_to_error(number, error) + text(" +/- %.2g", error);
}

std::string describe_tensor(const char *name, const Matrix3d &energies, const Units &units) {
  constexpr double unseen_share = 1e-6;  // It is below the six digits of the largest component.
  const Matrix3d shown =
      (energies.array().abs() < unseen_share * energies.norm()).select(0.0, energies);
  std::string lines;
  for (int row = 0; row < 3; ++row) {
    lines += text("  %-17s %c %11.6g %11.6g %11.6g %s\n", row == 0 ? name : "",
                  row == 0 ? '=' : ' ', shown(row, 0), shown(row, 1), shown(row, 2),
                  units.name_of(Unit::ResultEnergy).c_str());
  }
  return lines;
}

}  // namespace multipole_bc
