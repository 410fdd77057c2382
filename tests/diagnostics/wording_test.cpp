#include "diagnostics/wording.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <set>
#include <sstream>

#include "diagnostics/failure.h"
#include "diagnostics/key_words.h"
#include "support/expectations.h"

namespace multipole_bc {
namespace {

std::vector<std::string> words_of(const char *line) {
  std::istringstream stream(line);
  std::vector<std::string> words;
  for (std::string word; stream >> word;) words.push_back(word);
  return words;
}

// A value for each name in the catalogue, but for flags and causes. A text is its name in capitals.
Record sample_values() {
  const Value three = Value::length(3.0), place = Value::position({1.0, 2.0, 3.0});
  Record values;
  const auto set_each = [&](const char *names, const Value &value) {
    for (const std::string &name : words_of(names)) values.set(name, value);
  };
  set_each(
      "atoms atoms_per_cell bond_length box_width change cluster_radius count cutoff cutoffs "
      "defects degrees distance energy energy_per_atom energy_shift error extent extra_atoms fall "
      "force force_needed format free_atoms free_sites gigabytes gigabytes_free largest_radius "
      "line maxatoms modes newest_format number order percent percent_left period points pressure "
      "radius radius_needed reach relative_error remaining repeats room seconds shear shift "
      "site_noise slope_mismatch step strain_uncertainty substitutions tolerance "
      "tolerance_in_reach updates vacant_sites width curvature operations strains type trials "
      "times_found",
      three);
  set_each("burgers burgers_found center direction edge lattice_vector other_position position",
           place);
  values.set("start", place).set("longest", three);
  values.set("fraction", Value::number(0.5));
  set_each("atom other_atom", Value::atom(17));
  values.set("axis", Value::axis(2)).set("strain", Value::tensor(Matrix3d::Identity(), Unit::None));
  for (const std::string &name :
       words_of("atom_style command file fix keyword known point property quote reason rule "
                "source style usage value variable wanted weights")) {
    std::string capitals = name;
    for (char &letter : capitals) letter = static_cast<char>(std::toupper(letter));
    values.set(name, Value::text(capitals));
  }
  Record item = values.only({"position", "energy"});
  item.set("type", Value::count(2)).set("count", Value::count(-1));
  item.set("species", three);
  item.set("shift_vector", place).set("constant", three).set("fraction", three);
  set_each("aliases atoms_added constants minima relaxed_constants shifts",
           Value::list({item, item}));
  return values;
}

Diagnostic sample_of(Code code, const char *variant = "") {
  Record values = sample_values();
  for (const std::string &word : words_of(variant)) {
    const std::size_t sign = word.find('=');
    if (word.front() == '-') {
      values.erase(word.substr(1));
    } else if (sign == std::string::npos) {
      values.set(word, Value::flag(true));
    } else {
      values.set(word.substr(0, sign), Value::word(word.substr(sign + 1)));
    }
  }
  return Diagnostic(code, values);
}

TEST(Wording, EachMessageIsWholeAndHasItsKeyWords) {
  for (const auto &[code, words, variant] : key_words) {
    const Diagnostic diagnostic = sample_of(code, variant);
    SCOPED_TRACE(diagnostic.name());
    const std::string message = diagnostic.message();
    EXPECT_TRUE(contains(message, words)) << message;
    EXPECT_EQ(message.find_first_of("{}[]<>"), std::string::npos) << message;
    if (diagnostic.severity() == Severity::Note) continue;
    EXPECT_EQ(message.back(), '.') << message;
    for (const char *gap : {"  ", " .", " ,", "..", ".,", ":."}) {
      EXPECT_FALSE(contains(message, gap)) << message;
    }
  }
}

TEST(Wording, EachCodeHasKeyWords) {
  std::set<Code> listed;
  for (const KeyWords &row : key_words) listed.insert(row.code);
  for (const Code code : all_codes()) {
    EXPECT_TRUE(listed.count(code) > 0) << Diagnostic(code).name() << " needs a row in key_words.h";
  }
}

TEST(Wording, MissingValueIsABugAndNoGapInTheSentence) {
  EXPECT_THROW(Diagnostic(Code::saddle).message(), std::logic_error);
  const Diagnostic with_null(Code::saddle, {{"modes", Value::count(1).only_if(false)}});
  EXPECT_TRUE(with_null.values.entries().empty());
}

TEST(Wording, UsersTextIsNotReadAsMarks) {
  const std::string word = "{fix} [a] <b c> %s";
  const Failure failure(Code::no_result_yet, {{"fix", Value::text(word)}});
  EXPECT_TRUE(contains(failure.what(), "Fix " + word + " has no result")) << failure.what();
}

TEST(Wording, NumbersHaveTheUnitsOfTheFrontEnd) {
  const Diagnostic escaped(Code::escaped,
                           {{"modes", Value::count(1)}, {"fall", Value::result_energy(0.25)}});
  Units units;
  units.energy = "kcal/mol";
  EXPECT_TRUE(
      contains(escaped.message(units), "1 unstable mode, the energy fell by 0.25 kcal/mol"));
  units = {};
  units.is_per_length = true;
  EXPECT_TRUE(contains(escaped.message(units), "0.25 eV/Angstrom"));
}

TEST(Wording, WhatDependsOnTheFrontEndStaysATypedPiece) {
  const auto typed_pieces = [](Code code) {
    std::string kinds;
    for (const Piece &piece : pieces_of(sample_of(code), {})) {
      if (piece.kind != "text") kinds += piece.kind + "(" + piece.name + ") ";
    }
    return kinds;
  };
  EXPECT_EQ(typed_pieces(Code::target_on_atom), "atom() atom() ");
  EXPECT_EQ(typed_pieces(Code::line_not_periodic), "axis() advice(periodic_boundary) ");
  EXPECT_EQ(typed_pieces(Code::dislocation_glides_to_shell),
            "position() position() keyword(host) ");
  EXPECT_EQ(to_yaml_line(Diagnostic(Code::two_targets, {{"atom", Value::atom(5)}}), {}),
            R"({code: two_targets, severity: error, values: {atom: 5}, )"
            R"(value_types: {atom: [atom]}, pieces: [{kind: text, value: "Atom "}, )"
            R"({kind: atom, value: 5}, )"
            R"({kind: text, value: " has two targets. Give each atom once."}]})");
}

TEST(Diagnostics, MergingKeepsTheFirstOfEachCodeInTheOrderOfTheCatalogue) {
  Diagnostics list{Diagnostic(Code::saddle, {{"modes", Value::count(1)}})};
  merge_into(list, {sample_of(Code::saddle), Diagnostic(Code::hop_stuck),
                    Diagnostic(Code::outputs_outdated)});
  const Record values = expect_codes(list, {Code::outputs_outdated, Code::saddle, Code::hop_stuck});
  EXPECT_EQ(values["modes"].as_number(), 1.0);
  remove_code(list, Code::saddle);
  expect_codes(list, {Code::outputs_outdated, Code::hop_stuck});
}

}  // namespace
}  // namespace multipole_bc
