#pragma once

#include <optional>
#include <string>

#include "clients/calculation.h"
#include "io/context.h"

// Warnings about the physics, for a calculation that has a result. Each is the same on all ranks.
namespace multipole_bc {

using Doubt = std::optional<std::string>;

// All ranks call this one together, since it looks for the stress-free lattice.
Doubt doubt_stress(const Calculation &calculation, ForceField &force_field, const Units &units);
Doubt doubt_lattice_fit(const Calculation &calculation, const Units &units);
Doubt doubt_defect_near_shell(const Calculation &calculation, const Units &units);
Doubt doubt_anisotropy(const Calculation &calculation);
Doubt doubt_window(const Calculation &calculation);
Doubt doubt_remaining_force(const Calculation &calculation, const Units &units);

}  // namespace multipole_bc
