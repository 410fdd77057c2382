#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <set>

#include "diagnostics/diagnostic.h"

// Holds the catalogue against the manual, the source and the tests.
namespace multipole_bc {
namespace {

using Names = std::set<std::string>;

// The codes that have a row between two headings of the manual's page.
Names documented_between(const std::string &heading, const std::string &next_heading) {
  std::ifstream page(MULTIPOLE_BC_SOURCE_DIR "/docs/diagnostics.md");
  Names names;
  bool has_begun = false;
  for (std::string line; std::getline(page, line) && line != next_heading;) {
    has_begun = has_begun || line == heading;
    if (!has_begun || line.rfind("| `", 0) != 0) continue;
    EXPECT_TRUE(names.insert(line.substr(3, line.find('`', 3) - 3)).second) << line;
  }
  return names;
}

// The words that follow "Code::" in the files below a folder, but for paths that contain `skipped`.
Names named_below(const std::string &folder, const char *skipped) {
  const std::string root = MULTIPOLE_BC_SOURCE_DIR "/" + folder, mark = "Code::";
  Names names;
  for (const auto &entry : std::filesystem::recursive_directory_iterator(root)) {
    const std::string path = entry.path().string(), extension = entry.path().extension().string();
    if (path.find(skipped, root.size()) != std::string::npos) continue;
    if (extension != ".cpp" && extension != ".h") continue;
    std::ifstream file(path);
    for (std::string word; file >> word;) {
      for (std::size_t at = 0; (at = word.find(mark, at)) != std::string::npos;) {
        at += mark.size();
        names.insert(word.substr(at, word.find_first_of(",;:.(){}", at) - at));
      }
    }
  }
  return names;
}

TEST(Catalogue, ManualHasJustItsWarningsAndErrors) {
  Names warnings = documented_between("## Warnings", "## Errors");
  Names errors = documented_between("## Errors", "## Codes of the Python package");
  errors.erase("plugin_mismatch");  // It is raised before the core may be called.
  for (const Code code : all_codes()) {
    const Diagnostic one(code);
    if (one.severity() == Severity::Note) continue;
    Names &rows = one.severity() == Severity::Warning ? warnings : errors;
    EXPECT_EQ(rows.erase(one.name()), 1U) << one.name() << " needs a row in docs/diagnostics.md";
  }
  EXPECT_EQ(warnings, Names());
  EXPECT_EQ(errors, Names());
}

// The deck tests see to the codes that only the adapter raises.
TEST(Catalogue, EachCodeIsRaisedAndEachOfTheCoreIsProvokedByATest) {
  const Names raised = named_below("src", "/diagnostics/catalogue/");
  const Names of_core = named_below("src", "/lammps/");
  // The files wording_test.cpp and key_words.h name codes without provoking them.
  const Names provoked = named_below("tests", "word");
  for (const Code code : all_codes()) {
    const Diagnostic one(code);
    EXPECT_TRUE(raised.count(one.name()) > 0) << "Nothing raises " << one.name();
    if (one.severity() == Severity::Note || of_core.count(one.name()) == 0) continue;
    EXPECT_TRUE(provoked.count(one.name()) > 0) << "No test provokes " << one.name();
  }
}

}  // namespace
}  // namespace multipole_bc
