#include "properties/property.h"

namespace multipole_bc {

bool is_final(const SolvedDefect &solved) { return !solved.is_provisional && solved.is_complete(); }

bool try_property(const SolvedDefect &solved, Record values, PropertyReport &report,
                  const std::function<void()> &work) {
  try {
    if (solved.in_sample && solved.in_sample->is_constrained) {
      values.set("cause", Value::word("constraints"));
    } else {
      work();
      return true;
    }
  } catch (const Interruption &) {
    values.set("cause", Value::word("interrupted"));
  } catch (const Failure &failure) {
    if (failure.diagnostic().code != Code::property_left_out) {
      if (!report.error) report.error = failure.diagnostic();
      return false;
    }
    values.add(failure.diagnostic().values);
  }
  merge_into(report.diagnostics, {Diagnostic(Code::property_left_out, values)});
  return false;
}

}  // namespace multipole_bc
