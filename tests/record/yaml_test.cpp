#include "record/yaml.h"

#include <gtest/gtest.h>

#include <cmath>

namespace multipole_bc {
namespace {

// YAML 1.1 readers take 1e-08, without a point, for text.
TEST(Yaml, NumbersAreExactAndReadAsNumbers) {
  EXPECT_EQ(to_yaml_line(Value::number(1e-8)), "1.0e-08");
  EXPECT_EQ(to_yaml_line(Value::number(3.0)), "3.0");
  EXPECT_EQ(to_yaml_line(Value::number(0.1 + 0.2)), "0.30000000000000004");
  EXPECT_EQ(to_yaml_line(Value::number(std::nan(""))), ".nan");
  EXPECT_EQ(to_yaml_line(Value::number(-HUGE_VAL)), "-.inf");
  EXPECT_EQ(to_yaml_line(Value::count(1e15)), "1000000000000000");
}

TEST(Yaml, TextStaysText) {
  EXPECT_EQ(to_yaml_line(Value::text("a: \"b\"\\\n")), R"("a: \"b\"\\\x0a")");
  // Without quotes, a reader would take each of these for something else.
  for (const std::string text : {"no", "null", "~", "", "1e3", "007", "[a]", "*a", "#a", " Å"}) {
    EXPECT_EQ(to_yaml_line(Value::text(text)), '"' + text + '"');
  }
  EXPECT_EQ(to_yaml_line(Value::axis(1)), R"("y")");  // In YAML 1.1, a bare y is true.
}

TEST(Yaml, DocumentHasBlocksAndTensorsRowByRow) {
  Matrix3d tensor = Matrix3d::Zero();
  tensor(0, 1) = 1.0;
  const Record item{{"a", Value::count(1)}, {"b", Record{{"c", Value::flag(true)}}}};
  Record record;
  record.set("tensor", Value::tensor(tensor, Unit::None)).set("nothing", {});
  record.set("in.list", Value::list({item, Value(item).on_one_line()}));
  record.set("in.empty", Value::list({})).set("last", Record());
  EXPECT_EQ(record["tensor"].as_matrix()(0, 1), 1.0);
  EXPECT_EQ(to_yaml(record), R"(tensor: [[0.0, 1.0, 0.0], [0.0, 0.0, 0.0], [0.0, 0.0, 0.0]]
nothing: null
in:
  list:
  - a: 1
    b:
      c: true
  - {a: 1, b: {c: true}}
  empty: []
last: {}
)");
}

}  // namespace
}  // namespace multipole_bc
