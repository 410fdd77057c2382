#include "record/record.h"

#include <algorithm>

#include "support/expect.h"

namespace multipole_bc {
namespace {

template <class Matrix>
std::vector<double> row_by_row(const Matrix &matrix) {
  std::vector<double> numbers;
  for (Index row = 0; row < matrix.rows(); ++row) {
    for (Index column = 0; column < matrix.cols(); ++column) numbers.push_back(matrix(row, column));
  }
  return numbers;
}

template <class Entries>
auto entry_with(Entries &entries, std::string_view key) {
  return std::find_if(entries.begin(), entries.end(),
                      [&](const Record::Entry &entry) { return entry.first == key; });
}

}  // namespace

Value::Value(Record record)
    : kind_(Kind::Record), record_(std::make_shared<const Record>(std::move(record))) {}

Value Value::flag(bool is_set) { return {Kind::Flag, {is_set ? 1.0 : 0.0}}; }
Value Value::count(double count) { return {Kind::Count, {count}}; }
Value Value::number(double number, Unit unit) { return {Kind::Number, {number}, unit}; }
Value Value::atom(std::int64_t id) { return {Kind::Atom, {static_cast<double>(id)}}; }
Value Value::position(const Vector3d &x) { return {Kind::Position, row_by_row(x), Unit::Length}; }
Value Value::vector(const Vector3d &v, Unit unit) { return {Kind::Vector, row_by_row(v), unit}; }

Value Value::word(std::string word) {
  Value value(Kind::Word, {});
  value.text_ = std::move(word);
  return value;
}

Value Value::text(std::string text) {
  Value value = word(std::move(text));
  value.kind_ = Kind::Text;
  return value;
}

Value Value::axis(int axis) {
  Value value(Kind::Axis, {static_cast<double>(axis)});
  value.text_ = static_cast<char>('x' + axis);
  return value;
}

Value Value::position_across_line(const Vector3d &x) {
  return {Kind::PositionAcrossLine, row_by_row(x), Unit::Length};
}

Value Value::tensor(const Matrix3d &tensor, Unit unit) {
  return {Kind::Tensor, row_by_row(tensor), unit};
}

Value Value::tensor_of_entries(const VectorXd &entries, Unit unit) {
  return {Kind::Tensor, row_by_row(entries), unit};
}

Value Value::voigt_matrix(const Matrix6d &matrix, Unit unit) {
  return {Kind::VoigtMatrix, row_by_row(matrix), unit};
}

Value Value::list(std::vector<Value> items) {
  Value value(Kind::List, {});
  value.items_ = std::move(items);
  return value;
}

Value Value::on_one_line() const {
  Value value = *this;
  value.is_on_one_line_ = true;
  return value;
}

const char *Value::name_of_kind() const {
  switch (kind_) {
    case Kind::Atom:
      return "atom";
    case Kind::Axis:
      return "axis";
    case Kind::Position:
      return "position";
    case Kind::PositionAcrossLine:
      return "position_across_line";
    case Kind::Vector:
      return "vector";
    case Kind::Tensor:
      return "tensor";
    case Kind::VoigtMatrix:
      return "voigt_matrix";
    default:
      return nullptr;
  }
}

Vector3d Value::as_vector() const {
  expect(numbers_.size() == 3, "only a position or a vector is read as a vector");
  return {numbers_[0], numbers_[1], numbers_[2]};
}

Matrix3d Value::as_matrix() const {
  expect(numbers_.size() == 9, "only a tensor of rank two is read as a matrix");
  return Eigen::Map<const Matrix3d>(numbers_.data()).transpose();
}

const Record &Value::as_record() const {
  static const Record empty;
  return record_ ? *record_ : empty;
}

Record &Record::set(std::string_view path, Value value) {
  const std::string_view key = path.substr(0, path.find('.'));
  if (key.size() < path.size()) {
    Record nested = (*this)[key].as_record();
    value = nested.set(path.substr(key.size() + 1), std::move(value));
  }
  if (const auto entry = entry_with(entries_, key); entry != entries_.end()) {
    entry->second = std::move(value);
  } else {
    entries_.emplace_back(key, std::move(value));
  }
  return *this;
}

Record &Record::add(const Record &other) {
  for (const auto &[key, value] : other.entries_) {
    const Value &own = (*this)[key];
    const bool are_joined = own.kind() == Value::Kind::Record && value.kind() == own.kind();
    set(key, are_joined ? Value(Record(own.as_record()).add(value.as_record())) : value);
  }
  return *this;
}

void Record::erase(std::string_view key) {
  if (const auto entry = entry_with(entries_, key); entry != entries_.end()) entries_.erase(entry);
}

Record Record::only(std::initializer_list<std::string_view> keys) const {
  Record part;
  for (const std::string_view key : keys) part.set(key, (*this)[key]);
  return part;
}

const Value &Record::operator[](std::string_view path) const {
  static const Value null;
  const std::string_view key = path.substr(0, path.find('.'));
  const auto entry = entry_with(entries_, key);
  if (entry == entries_.end()) return null;
  if (key.size() == path.size()) return entry->second;
  return entry->second.as_record()[path.substr(key.size() + 1)];
}

}  // namespace multipole_bc
