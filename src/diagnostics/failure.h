#pragma once

#include <stdexcept>

#include "diagnostics/diagnostic.h"
#include "support/expect.h"
#include "support/text.h"

namespace multipole_bc {

/// An error that bad input or bad physics causes. It is thrown on all ranks together, and what()
/// names the cause and the remedy in the words of a deck.
class Failure : public std::runtime_error {
 public:
  explicit Failure(Diagnostic diagnostic);
  explicit Failure(Code code, const Record &values = {}) : Failure(Diagnostic(code, values)) {}

  const Diagnostic &diagnostic() const { return *diagnostic_; }

 private:
  // It is shared, because copying an exception must not throw.
  std::shared_ptr<const Diagnostic> diagnostic_;
};

}  // namespace multipole_bc
