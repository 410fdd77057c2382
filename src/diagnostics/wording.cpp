#include "diagnostics/wording.h"

#include <map>

#include "record/log_text.h"
#include "record/yaml.h"
#include "support/expect.h"
#include "support/text.h"

namespace multipole_bc {
namespace {

using Pieces = std::vector<Piece>;
using Kind = Value::Kind;

std::string_view clause_named(std::string_view name) {
  static const std::map<std::string_view, std::string_view> clauses = {
#define MULTIPOLE_BC_CLAUSE(name, wording) {#name, wording},
#include "diagnostics/catalogue/clauses.h"
#undef MULTIPOLE_BC_CLAUSE
  };
  expect(clauses.count(name) > 0, "a wording names only clauses that exist");
  return clauses.at(name);
}

// Returns the length of the mark with which `wording` begins. Marks of the same kind may nest.
std::size_t length_of_mark(std::string_view wording) {
  const char open = wording.front(), close = open == '[' ? ']' : open == '<' ? '>' : '}';
  int depth = 0;
  std::size_t length = 0;
  do {
    expect(length < wording.size(), "a wording closes each of its marks");
    depth += static_cast<int>(wording[length] == open) - static_cast<int>(wording[length] == close);
    ++length;
  } while (depth > 0);
  return length;
}

// Fills one record of values into wordings. Each method returns false if a value is missing.
class Filler {
 public:
  Filler(const Record &values, const Units &units, Pieces &pieces)
      : values_(values), units_(units), pieces_(pieces) {}

  bool fill(std::string_view wording) {
    while (!wording.empty()) {
      const std::size_t plain = std::min(wording.find_first_of("{[<"), wording.size());
      add_text(wording.substr(0, plain));
      wording.remove_prefix(plain);
      if (wording.empty()) break;
      const std::size_t length = length_of_mark(wording);
      const std::string_view inside = wording.substr(1, length - 2);
      if (wording.front() == '[') fill_optional(inside);
      if (wording.front() == '<' && !fill_keyword(inside)) return false;
      if (wording.front() == '{' && !fill_mark(inside)) return false;
      wording.remove_prefix(length);
    }
    return true;
  }

 private:
  void add_text(std::string_view plain) {
    if (plain.empty()) return;
    if (pieces_.empty() || pieces_.back().kind != "text") pieces_.push_back({"text", {}, {}});
    pieces_.back().value = Value::text(pieces_.back().value.as_text() + std::string(plain));
  }

  void fill_optional(std::string_view wording) {
    Pieces longer = pieces_;
    if (Filler(values_, units_, longer).fill(wording)) pieces_ = std::move(longer);
  }

  bool fill_keyword(std::string_view wording) {
    const std::size_t space = wording.find(' ');
    Pieces value;
    if (!Filler(values_, units_, value).fill(wording.substr(space + 1))) return false;
    pieces_.push_back(
        {"keyword", Value::text(in_words_of_a_deck(value)), std::string(wording.substr(0, space))});
    return true;
  }

  bool is_true(std::string_view name) const {
    const Value &value = values_[name];
    return !value.is_null() && (value.kind() != Kind::Flag || value.as_number() != 0.0);
  }

  bool fill_mark(std::string_view mark) {
    const std::string_view rest = mark.substr(1);
    if (mark.front() == '+') return fill(clause_named(rest));
    if (mark.front() == '?') return is_true(rest);
    if (mark.front() == '!') return !is_true(rest);
    if (mark.front() == '@') {
      pieces_.push_back(
          {"advice", Value::text(std::string(clause_named(rest))), std::string(rest)});
      return true;
    }
    const std::size_t end = std::min(mark.find_first_of(":=*~"), mark.size());
    const Value &value = values_[mark.substr(0, end)];
    const std::string_view argument = mark.substr(std::min(end + 1, mark.size()));
    if (value.is_null()) return false;
    if (end < mark.size() && mark[end] == '=') return value.as_text() == argument;
    if (end < mark.size() && mark[end] == '*') return fill_list(value, argument);
    if (end < mark.size() && mark[end] == '~') return fill_with_error(value, values_[argument]);
    add_value(value, argument);
    return true;
  }

  bool fill_with_error(const Value &value, const Value &error) {
    if (error.is_null()) return false;
    add_text(with_error(value.as_number(), error.as_number()) + " " + units_.name_of(value.unit()));
    return true;
  }

  bool fill_list(const Value &list, std::string_view argument) {
    const std::size_t star = argument.find('*');
    for (const Value &item : list.items()) {
      if (&item != list.items().data()) add_text(argument.substr(star + 1));
      if (!Filler(item.as_record(), units_, pieces_).fill(clause_named(argument.substr(0, star)))) {
        return false;
      }
    }
    return true;
  }

  void add_value(const Value &value, std::string_view format) {
    if (const char *kind = value.name_of_kind()) {
      pieces_.push_back({kind, value, {}});
    } else if (value.kind() == Kind::Word || value.kind() == Kind::Text) {
      add_text(value.as_text());
    } else if (format.substr(0, 1) == "#") {
      add_text(counted(value.as_number(), std::string(format.substr(1)).c_str()));
    } else {
      const std::string_view digits = format.substr(0, format.find(' '));
      add_text(
          text(("%" + std::string(digits.empty() ? ".0f" : digits)).c_str(), value.as_number()));
      if (digits.size() < format.size()) add_text(" " + units_.name_of(value.unit()));
    }
  }

  const Record &values_;
  const Units &units_;
  Pieces &pieces_;
};

}  // namespace

std::vector<Piece> pieces_of(const Diagnostic &diagnostic, const Units &units) {
  Pieces pieces;
  expect(Filler(diagnostic.values, units, pieces).fill(wording_of(diagnostic.code)),
         "a diagnostic has the values that its wording needs");
  return pieces;
}

std::string in_words_of_a_deck(const std::vector<Piece> &pieces) {
  std::string sentence;
  for (const auto &[kind, value, name] : pieces) {
    const std::vector<double> &x = value.numbers();
    if (kind == "atom") {
      sentence += text("%.0f", value.as_number());
    } else if (kind == "position" || kind == "vector") {
      sentence += text("(%.6g, %.6g, %.6g)", x.at(0), x.at(1), x.at(2));
    } else if (kind == "tensor") {
      sentence += text("xx yy zz xy xz yz = %.7f %.7f %.7f %.7f %.7f %.7f", x.at(0), x.at(4),
                       x.at(8), x.at(1), x.at(2), x.at(5));
    } else {
      expect(kind != "position_across_line" && kind != "voigt_matrix", "a deck can spell a piece");
      sentence += (kind == "keyword" ? name + " " : "") + value.as_text();
    }
  }
  return sentence;
}

std::string to_yaml_line(const Diagnostic &diagnostic, const Units &units) {
  constexpr std::array<const char *, 3> severities = {"note", "warning", "error"};
  const auto item_of = [](const Piece &piece) {
    Record item{{"kind", Value::word(piece.kind)}, {"value", piece.value}};
    return piece.name.empty() ? item : item.set("name", Value::word(piece.name));
  };
  return to_yaml_line(Record{
      {"code", Value::word(diagnostic.name())},
      {"severity", Value::word(severities.at(static_cast<std::size_t>(diagnostic.severity())))},
      {"values", diagnostic.values},
      {"value_types", value_types(diagnostic.values)},
      {"pieces", Value::list(pieces_of(diagnostic, units), item_of)}});
}

}  // namespace multipole_bc
