#pragma once

#include <string>

#include "clients/calculation.h"
#include "io/context.h"

namespace multipole_bc {

constexpr int yaml_format = 1;

// Of a conclusion that has a solved crystal, and that the calculation has accepted.
std::string to_yaml(const Conclusion &conclusion, const Calculation &calculation,
                    const Context &context);

}  // namespace multipole_bc
