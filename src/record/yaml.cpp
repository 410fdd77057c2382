#include "record/yaml.h"

#include <cmath>
#include <cstdlib>
#include <map>
#include <set>

#include "support/text.h"

namespace multipole_bc {
namespace {

using Kind = Value::Kind;

// The shortest digits that give the same double, with the point that YAML 1.1 needs.
std::string yaml_real(double value) {
  if (std::isnan(value)) return ".nan";
  if (std::isinf(value)) return value > 0.0 ? ".inf" : "-.inf";
  std::string number;
  for (int digits = 15; digits <= 17; ++digits) {
    number = text("%.*g", digits, value);
    if (std::strtod(number.c_str(), nullptr) == value) break;
  }
  if (number.find('.') == std::string::npos) {
    number.insert(std::min(number.find('e'), number.size()), ".0");
  }
  return number;
}

std::string yaml_text(const std::string &value) {
  std::string quoted = "\"";
  for (const char character : value) {
    const auto code = static_cast<unsigned char>(character);
    if (code < 0x20 || code == 0x7f) {
      quoted += text("\\x%02x", code);
    } else {
      if (character == '"' || character == '\\') quoted += '\\';
      quoted += character;
    }
  }
  return quoted + "\"";
}

// Lists of `width` items, nested as deep as it takes to hold `count` numbers.
std::string nested_lists(const double *numbers, std::size_t count, std::size_t width) {
  if (count < width) return count == 1 ? yaml_real(*numbers) : "[]";
  std::string list;
  for (std::size_t n = 0; n < width; ++n) {
    list += (n > 0 ? ", " : "") + nested_lists(numbers + n * count / width, count / width, width);
  }
  return "[" + list + "]";
}

bool is_block(const Value &value) {
  return !value.is_on_one_line() &&
         (!value.items().empty() || !value.as_record().entries().empty());
}

// `first` stands before the first line of the block, and `indent` before each other line.
void add_block(const Value &value, std::string first, const std::string &indent,
               std::string &yaml) {
  for (const Value &item : value.items()) {
    const std::string lead = std::exchange(first, indent) + "- ";
    is_block(item) ? add_block(item, lead, indent + "  ", yaml)
                   : void(yaml += lead + to_yaml_line(item) + "\n");
  }
  for (const auto &[key, member] : value.as_record().entries()) {
    yaml += std::exchange(first, indent) + key + ":";
    yaml += is_block(member) ? "\n" : " " + to_yaml_line(member) + "\n";
    const std::string inner = indent + (member.kind() == Kind::List ? "" : "  ");
    if (is_block(member)) add_block(member, inner, inner, yaml);
  }
}

using PathsByKind = std::map<std::string, std::set<std::string>>;

void collect_paths(const Value &value, const std::string &path, PathsByKind &paths) {
  if (const char *name = value.name_of_kind()) paths[name].insert(path);
  for (const Value &item : value.items()) collect_paths(item, path, paths);
  for (const auto &[key, member] : value.as_record().entries()) {
    collect_paths(member, path.empty() ? key : path + "." + key, paths);
  }
}

}  // namespace

std::string to_yaml_line(const Value &value) {
  const std::vector<double> &numbers = value.numbers();
  std::string members;
  switch (value.kind()) {
    case Kind::Null:
      return "null";
    case Kind::Flag:
      return value.as_number() != 0.0 ? "true" : "false";
    case Kind::Count:
    case Kind::Atom:
      return text("%.0f", value.as_number());
    case Kind::Word:
      return value.as_text();
    case Kind::Text:
    case Kind::Axis:
      return yaml_text(value.as_text());
    case Kind::List:
      for (const Value &item : value.items()) {
        members += (members.empty() ? "" : ", ") + to_yaml_line(item);
      }
      return "[" + members + "]";
    case Kind::Record:
      for (const auto &[key, member] : value.as_record().entries()) {
        members += (members.empty() ? "" : ", ") + key + ": " + to_yaml_line(member);
      }
      return "{" + members + "}";
    default:
      return nested_lists(numbers.data(), numbers.size(),
                          value.kind() == Kind::VoigtMatrix ? 6 : 3);
  }
}

std::string to_yaml(const Record &record) {
  std::string yaml;
  add_block(record, "", "", yaml);
  return yaml;
}

Record value_types(const Record &record) {
  PathsByKind paths;
  collect_paths(record, "", paths);
  Record types;
  for (const auto &[kind, its_paths] : paths) {
    types.set(kind, Value::list(its_paths, Value::word).on_one_line());
  }
  return types;
}

}  // namespace multipole_bc
