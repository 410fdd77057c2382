#pragma once

#include <string>
#include <utility>

#include "support/algebra.h"

namespace multipole_bc {

// Scalars that read back as the same type and value under YAML 1.1 and 1.2.
std::string yaml_real(double value);
std::string yaml_text(const std::string &value);
std::string whole(double count);

template <class Items, class Format>
std::string flow_list(const Items &items, Format format) {
  std::string list;
  for (const auto &item : items) list += (list.empty() ? "" : ", ") + format(item);
  return "[" + list + "]";
}

// Nested three by three; the first index runs slowest.
std::string flow_tensor(const VectorXd &values);
std::string flow_matrix(const MatrixXd &matrix);
std::string typed_position(int type, const Vector3d &position);

// Appends a mapping to a text that it does not own. Its copies append to the same.
class Document {
 public:
  explicit Document(std::string &text, std::string indent = {})
      : text_(text), indent_(std::move(indent)) {}

  void entry(const char *key, const std::string &value) { line("", key, value); }
  // What follows a section belongs to it: members, or items that may have members.
  void section(const char *key) { text_ += indent_ + key + ":\n"; }
  void member(const char *key, const std::string &value) { line("  ", key, value); }
  void first_of_item(const char *key, const std::string &value) { line("- ", key, value); }
  void item(const std::string &value) { text_ += indent_ + "- " + value + "\n"; }
  Document nested(const char *key) {
    section(key);
    return Document(text_, indent_ + "  ");
  }

 private:
  void line(const char *lead, const char *key, const std::string &value) {
    text_ += indent_ + lead + key + ": " + value + "\n";
  }

  std::string &text_;
  std::string indent_;
};

}  // namespace multipole_bc
