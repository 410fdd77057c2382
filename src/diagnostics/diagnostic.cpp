#include "diagnostics/diagnostic.h"

#include <algorithm>
#include <iterator>

#include "diagnostics/failure.h"
#include "diagnostics/wording.h"

namespace multipole_bc {
namespace {

struct CatalogueEntry {
  const char *name;
  Severity severity;
  bool is_said_once;
  const char *wording;
};

constexpr CatalogueEntry catalogue[] = {
#define MULTIPOLE_BC_CODE(name, severity, is_said_once, wording) \
  {#name, Severity::severity, is_said_once, wording},
#include "diagnostics/catalogue/all.h"
#undef MULTIPOLE_BC_CODE
};

const CatalogueEntry &entry_of(Code code) { return catalogue[static_cast<std::size_t>(code)]; }

}  // namespace

Diagnostic::Diagnostic(Code its_code, const Record &its_values) : code(its_code) {
  for (const auto &[key, value] : its_values.entries()) {
    if (!value.is_null()) values.set(key, value);
  }
}

const char *Diagnostic::name() const { return entry_of(code).name; }
Severity Diagnostic::severity() const { return entry_of(code).severity; }
bool Diagnostic::is_said_once() const { return entry_of(code).is_said_once; }

std::string Diagnostic::message(const Units &units) const {
  return in_words_of_a_deck(pieces_of(*this, units));
}

const char *wording_of(Code code) { return entry_of(code).wording; }

bool has_code(const Diagnostics &diagnostics, Code code) {
  return std::any_of(diagnostics.begin(), diagnostics.end(),
                     [&](const Diagnostic &one) { return one.code == code; });
}

void remove_code(Diagnostics &diagnostics, Code code) {
  diagnostics.erase(std::remove_if(diagnostics.begin(), diagnostics.end(),
                                   [&](const Diagnostic &one) { return one.code == code; }),
                    diagnostics.end());
}

void merge_into(Diagnostics &diagnostics, const Diagnostics &more) {
  for (const Diagnostic &one : more) {
    if (!has_code(diagnostics, one.code)) diagnostics.push_back(one);
  }
  std::sort(diagnostics.begin(), diagnostics.end(),
            [](const Diagnostic &a, const Diagnostic &b) { return a.code < b.code; });
}

std::vector<Code> all_codes() {
  std::vector<Code> codes(std::size(catalogue));
  for (std::size_t n = 0; n < codes.size(); ++n) codes[n] = static_cast<Code>(n);
  return codes;
}

Failure::Failure(Diagnostic diagnostic)
    : std::runtime_error(diagnostic.message()),
      diagnostic_(std::make_shared<const Diagnostic>(std::move(diagnostic))) {}

}  // namespace multipole_bc
