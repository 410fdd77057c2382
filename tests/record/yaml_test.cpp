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
}

TEST(Yaml, TextStaysText) {
  EXPECT_EQ(to_yaml_line(Value::text("a: \"b\"\\\n")), R"("a: \"b\"\\\x0a")");
}

}  // namespace
}  // namespace multipole_bc
