#pragma once

#include <string>

#include "record/units.h"
#include "support/algebra.h"

// How the summaries in the log print numbers, so that those of all properties look alike.
namespace multipole_bc {

// The number, rounded to the second digit of its error.
std::string rounded_to_error(double number, double error);
// Such as "1.2722455 +/- 1.3e-06".
std::string with_error(double number, double error);
// Three lines for a tensor of energies, such as a dipole.
std::string describe_tensor(const char *name, const Matrix3d &energies, const Units &units);
// The same for a 6 by 6 matrix, in six lines.
std::string describe_voigt_matrix(const char *name, const Matrix6d &energies, const Units &units);

}  // namespace multipole_bc
