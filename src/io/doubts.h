#pragma once

#include <optional>
#include <string>

#include "clients/conclusion.h"
#include "io/context.h"

// Warnings about a conclusion that has a solved crystal. Each is the same on all ranks.
namespace multipole_bc {

using Doubt = std::optional<std::string>;

// All ranks call this one together, since it looks for the stress-free lattice.
Doubt doubt_stress(const Conclusion &conclusion, ForceField &force_field, const Units &units);
Doubt doubt_lattice_fit(const Conclusion &conclusion, const Units &units);
Doubt doubt_elastic_spread(const Conclusion &conclusion);
Doubt doubt_mismatch(const Conclusion &conclusion, const Units &units);
Doubt doubt_small_cell(const Conclusion &conclusion);
Doubt doubt_pressed_cell(const Conclusion &conclusion);
Doubt doubt_defect_near_shell(const Conclusion &conclusion, const Units &units);
Doubt doubt_anisotropy(const Conclusion &conclusion);
Doubt doubt_green_function(const Conclusion &conclusion);
Doubt doubt_window(const Conclusion &conclusion);
Doubt doubt_core(const Conclusion &conclusion, const Units &units);
Doubt doubt_decoration(const Conclusion &conclusion);
Doubt doubt_stability(const Conclusion &conclusion, StabilityMode setting);
Doubt doubt_constraints(const Conclusion &conclusion);
// Of the minimisation that the result comes from.
Doubt doubt_convergence(const Conclusion &conclusion, const Units &units);
// Why the plugin's own crystal has not met the tolerance.
Doubt doubt_shortfall(const Conclusion &conclusion, const Units &units);
// The end of a sentence about an error estimate, with the cause and the remedy.
std::string missed_tolerance(double error, double tolerance, const Growth &growth,
                             const Units &units);

Doubt doubt_several_defects(const ClampedShell &shell, const Settings &settings);

}  // namespace multipole_bc
