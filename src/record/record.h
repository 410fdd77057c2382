#pragma once

#include <cstdint>
#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "record/units.h"
#include "support/algebra.h"

// A record is a tree of typed values. The YAML file, the fix's outputs and Python's results are
// views of one record, and a diagnostic keeps its values in another. The keys of a result's record
// are those of docs/formats.md.
namespace multipole_bc {

class Record;

/// One typed value. Its kind tells a front end how the value changes with the axes.
class Value {
 public:
  /// What a value is. The kinds from Atom to VoigtMatrix depend on the front end.
  enum class Kind {
    Null,
    Flag,
    Count,
    Number,
    Word,                ///< A keyword of ours that YAML reads as text. So "yes" is no word.
    Text,                ///< Any text, which may be the user's.
    Atom,                ///< The ID of one of the user's atoms.
    Axis,                ///< An edge of the box: x, y or z.
    Position,            ///< A point. It rotates and shifts with the axes.
    PositionAcrossLine,  ///< A point whose coordinate along the line is zero by convention.
    Vector,              ///< It rotates with the axes.
    Tensor,              ///< Of rank two or more, with the first index running slowest.
    VoigtMatrix,         ///< A tensor of rank four as 6 x 6, in the order xx yy zz yz xz xy.
    List,
    Record,
  };

  /// The null value, which stands for something that is not known or does not apply.
  Value() = default;
  /// A record can be a value of another record.
  Value(Record record);

  static Value flag(bool is_set);
  static Value count(double count);
  static Value number(double number, Unit unit = Unit::None);
  static Value energy(double energy) { return number(energy, Unit::Energy); }
  static Value result_energy(double energy) { return number(energy, Unit::ResultEnergy); }
  static Value length(double length) { return number(length, Unit::Length); }
  static Value force(double force) { return number(force, Unit::Force); }
  static Value word(std::string word);
  static Value text(std::string text);
  static Value atom(std::int64_t id);
  static Value axis(int axis);  ///< From 0 for x to 2 for z.
  static Value position(const Vector3d &x);
  static Value position_across_line(const Vector3d &x);
  static Value vector(const Vector3d &v, Unit unit = Unit::Length);
  static Value tensor(const Matrix3d &tensor, Unit unit);
  /// A tensor of any rank, from its 3^rank entries.
  static Value tensor_of_entries(const VectorXd &entries, Unit unit);
  static Value voigt_matrix(const Matrix6d &matrix, Unit unit);
  static Value list(std::vector<Value> items);
  /// The list of `value_of(item)` for each of the items.
  template <class Items, class ValueOf>
  static Value list(const Items &items, ValueOf value_of) {
    std::vector<Value> values;
    values.reserve(std::size(items));
    for (const auto &item : items) values.push_back(value_of(item));
    return list(std::move(values));
  }

  /// The same list or record, marked to be written on one line.
  Value on_one_line() const;
  /// This value if the condition holds, and otherwise null.
  Value only_if(bool condition) const { return condition ? *this : Value(); }

  Kind kind() const { return kind_; }
  Unit unit() const { return unit_; }
  /// The name of a kind that depends on the front end, such as "position". Otherwise null.
  const char *name_of_kind() const;
  bool is_null() const { return kind_ == Kind::Null; }
  bool is_on_one_line() const { return is_on_one_line_; }
  /// The value of a flag, a count, a number, an atom or an axis.
  double as_number() const { return numbers_.at(0); }
  Vector3d as_vector() const;
  Matrix3d as_matrix() const;
  /// The value of a word or a text.
  const std::string &as_text() const { return text_; }
  const Record &as_record() const;
  const std::vector<Value> &items() const { return items_; }
  /// All the numbers of a value, row by row.
  const std::vector<double> &numbers() const { return numbers_; }

 private:
  Value(Kind kind, std::vector<double> numbers, Unit unit = Unit::None)
      : kind_(kind), unit_(unit), numbers_(std::move(numbers)) {}

  Kind kind_ = Kind::Null;
  Unit unit_ = Unit::None;
  bool is_on_one_line_ = false;
  std::vector<double> numbers_;
  std::string text_;
  std::vector<Value> items_;
  std::shared_ptr<const Record> record_;
};

/// Values under keys, in the order in which they were first set.
class Record {
 public:
  using Entry = std::pair<std::string, Value>;

  Record() = default;
  Record(std::initializer_list<Entry> entries) : entries_(entries) {}

  /// Adds or replaces a value. A path such as "hop.barrier" leads into nested records.
  Record &set(std::string_view path, Value value);
  /// Sets each of the other record's entries. Nested records with the same key are joined.
  Record &add(const Record &other);
  void erase(std::string_view key);
  /// A record with just these keys, in this order.
  Record only(std::initializer_list<std::string_view> keys) const;
  /// The value at a path such as "hop.saddle.dipole". It is null if there is none.
  const Value &operator[](std::string_view path) const;
  const std::vector<Entry> &entries() const { return entries_; }

 private:
  std::vector<Entry> entries_;
};

}  // namespace multipole_bc
