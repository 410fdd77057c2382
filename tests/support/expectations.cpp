#include "support/expectations.h"

#include <gtest/gtest.h>

#include "diagnostics/failure.h"

namespace multipole_bc {
namespace {

std::string messages_of(const Diagnostics &diagnostics) {
  std::string lines;
  for (const Diagnostic &one : diagnostics) lines += one.message() + " [" + one.name() + "]\n";
  return lines;
}

}  // namespace

Record expect_failure(Code code, const std::function<void()> &work) {
  Diagnostics thrown;
  try {
    work();
  } catch (const Failure &failure) {
    thrown.push_back(failure.diagnostic());
  }
  return expect_codes(thrown, {code});
}

Record expect_codes(const Diagnostics &diagnostics, const std::vector<Code> &codes) {
  const std::string messages = messages_of(diagnostics);
  std::string found, expected;
  Record values;
  for (const Diagnostic &one : diagnostics) {
    found += std::string(one.name()) + " ";
    values.add(one.values);
  }
  for (const Code code : codes) expected += std::string(Diagnostic(code).name()) + " ";
  EXPECT_EQ(found, expected) << messages;
  return values;
}

Record expect_among(const Diagnostics &diagnostics, Code code) {
  const std::string messages = messages_of(diagnostics);
  for (const Diagnostic &one : diagnostics) {
    if (one.code == code) return one.values;
  }
  ADD_FAILURE() << "There is no " << Diagnostic(code).name() << " among:\n" << messages;
  return {};
}

double distance_between(const Vector3d &one, const Vector3d &other) {
  return (one - other).cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
}

double distance_between(const Matrix3d &one, const Matrix3d &other) {
  return (one - other).cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
}

}  // namespace multipole_bc
