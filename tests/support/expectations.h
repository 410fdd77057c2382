#pragma once

#include <functional>
#include <string>

#include "diagnostics/diagnostic.h"

// Checks that several tests share. Each adds a failure to the running test if it does not hold.
namespace multipole_bc {

// The work must throw a Failure with this code. Returns its values.
Record expect_failure(Code code, const std::function<void()> &work);
// The diagnostics must have just these codes, in this order, and each must have all the values that
// its wording needs. Returns the values of all.
Record expect_codes(const Diagnostics &diagnostics, const std::vector<Code> &codes);
// The same for one code among any others.
Record expect_among(const Diagnostics &diagnostics, Code code);

// The largest difference of two components.
double distance_between(const Vector3d &one, const Vector3d &other);
double distance_between(const Matrix3d &one, const Matrix3d &other);

inline bool contains(const std::string &whole, const std::string &part) {
  return whole.find(part) != std::string::npos;
}

}  // namespace multipole_bc
