#pragma once

#include <string>

#include "clients/calculation.h"
#include "io/context.h"

// Text for the log. Each piece but the first ends with a newline.
namespace multipole_bc {

std::string with_error(double energy, double error);
std::string describe_tensor(const char *name, const Matrix3d &energies, const Units &units);
std::string describe_host(const KnownHost &host, const Units &units);
// The defect, and what becomes of the user's atoms.
std::string describe_sample(const ClampedShell &shell, const Units &units);
std::string describe_sample(const PeriodicCell &cell);
// After a minimisation of clamped atoms.
std::string describe_round(const Conclusion &conclusion, const Settings &settings,
                           const Units &units);
std::string describe_perfect(const RecognisedDefect &recognised);

// One of the plugin's own crystals: before, during and after its solve.
std::string describe_crystal(const Model &model, const Units &units);
std::string describe_step(int step, double force_norm, double seconds, const Units &units);
std::string describe_crystal_result(const Result &result, const Units &units);
// Empty if there was none.
std::string describe_escape(const Stability &stability, const Units &units);

// Of a conclusion that has a solved crystal.
std::string summarise(const Conclusion &conclusion, const Context &context);

}  // namespace multipole_bc
