#pragma once

#include <string>
#include <vector>

#include "diagnostics/diagnostic.h"

// Turns a diagnostic into a sentence in two steps. The first fills in the catalogue's wording, and
// keeps as typed pieces all that depends on the front end. In the second, a front end spells those
// pieces in its own syntax, axes and atom numbers.
//
// A wording is plain text with these marks:
//
//   {atoms}               a count, a word or a text. A vector, axis or atom becomes a typed piece.
//   {radius:.3g}          a number, with that format of printf. {radius:.3g unit} adds its unit.
//   {energy~error}        a number with its error estimate and its unit.
//   {modes:#mode}         a count with a noun: "1 mode", "2 modes".
//   {+name}               a clause of catalogue/clauses.h, which several wordings share.
//   {shifts*name*, }      that clause for each record of a list, with ", " between them.
//   {@name}               advice of catalogue/clauses.h, which other front ends may replace.
//   <host relaxed>        a keyword of the fix with its value.
//   [ ... ]               an optional part. It appears if it has all the values that it names.
//   {?flag} {!flag}       these show nothing, and ask that a value is there and true, or is not.
//   {cause=memory}        this shows nothing, and asks that a value is that word.
namespace multipole_bc {

// A part of a sentence. Its kind is "text", "keyword", "advice", "atom", "axis", "position",
// "vector" or "tensor".
struct Piece {
  std::string kind;
  Value value;       // For the first three kinds it is the text that a deck's log has.
  std::string name;  // Only a keyword or an advice has one.
};

// The catalogue's entry for a code, with its marks.
const char *wording_of(Code code);

// Throws std::logic_error if the diagnostic lacks a value that its wording needs.
std::vector<Piece> pieces_of(const Diagnostic &diagnostic, const Units &units);

// With the box's axes, LAMMPS's atom IDs and the syntax of the fix.
std::string in_words_of_a_deck(const std::vector<Piece> &pieces);

// The code, the values and the pieces, for a front end in another process.
// See docs/formats.md, "Messages for a front end".
std::string to_yaml_line(const Diagnostic &diagnostic, const Units &units);

}  // namespace multipole_bc
