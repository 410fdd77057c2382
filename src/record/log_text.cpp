#include "record/log_text.h"

#include <cmath>

#include "support/text.h"

namespace multipole_bc {
namespace {

// A component that is below the digits of the largest one is shown as zero.
std::string describe_matrix(const char *name, const MatrixXd &energies, int digits,
                            const Units &units) {
  const double unseen = std::pow(10.0, -digits) * energies.norm();
  std::string lines;
  for (Index row = 0; row < energies.rows(); ++row) {
    lines += text("  %-17s %c", row == 0 ? name : "", row == 0 ? '=' : ' ');
    for (const double energy : energies.row(row)) {
      lines += text(" %*.*g", digits + 5, digits, std::abs(energy) < unseen ? 0.0 : energy);
    }
    lines += " " + units.name_of(Unit::ResultEnergy) + "\n";
  }
  return lines;
}

}  // namespace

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
  return describe_matrix(name, energies, 6, units);
}

std::string describe_voigt_matrix(const char *name, const Matrix6d &energies, const Units &units) {
  return describe_matrix(name, energies, 4, units);
}

}  // namespace multipole_bc
