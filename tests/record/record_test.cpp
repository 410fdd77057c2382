#include "record/record.h"

#include <gtest/gtest.h>

#include "properties/outputs.h"
#include "record/yaml.h"

namespace multipole_bc {
namespace {

TEST(Record, PathsLeadIntoNestedRecordsAndKeysKeepTheirOrder) {
  Record record;
  record.set("b.x", Value::count(1)).set("a", Value::count(2)).set("b.y.z", Value::count(3));
  const Record before = record;
  record.set("b.x", Value::count(4));
  EXPECT_EQ(to_yaml_line(record), "{b: {x: 4, y: {z: 3}}, a: 2}");
  EXPECT_EQ(before["b.x"].as_number(), 1.0);
  EXPECT_EQ(record["b.y.z"].as_number(), 3.0);
  for (const char *path : {"c", "b.z", "a.x", "b.y.z.x", ""}) {
    EXPECT_TRUE(record[path].is_null()) << path;
  }

  record.add(Record().set("b.y.w", Value::count(5)).set("a.x", Value::count(6)));
  EXPECT_EQ(to_yaml_line(record), "{b: {x: 4, y: {z: 3, w: 5}}, a: {x: 6}}");
  record.erase("b");
  EXPECT_EQ(to_yaml_line(record.only({"b", "a"})), "{b: null, a: {x: 6}}");
}

TEST(Record, ValueTypesNameEachPathThatDependsOnTheFrontEnd) {
  const Vector3d x(1.0, 2.0, 3.0);
  const Record item{{"id", Value::atom(7)}, {"at", Value::position(x)}};
  Record record;
  record.set("energy", Value::energy(1.0)).set("name", Value::text("vector")).set("none", {});
  record.set("a.atoms", Value::list({item, item})).set("a.b.jump", Value::vector(x));
  record.set("edges", Value::list({Value::vector(x)})).set("axis", Value::axis(1));
  record.set("core", Value::position_across_line(x));
  record.set("dipole", Value::tensor(Matrix3d::Identity(), Unit::Energy));
  record.set("stiffness", Value::voigt_matrix(Matrix6d::Identity(), Unit::Pressure));
  EXPECT_EQ(to_yaml(value_types(record)), R"(atom: [a.atoms.id]
axis: [axis]
position: [a.atoms.at]
position_across_line: [core]
tensor: [dipole]
vector: [a.b.jump, edges]
voigt_matrix: [stiffness]
)");
}

// Each released output is given its own number as its value.
TEST(Record, OutputsAreAViewOfIt) {
  const auto tensor_from = [](double xx) {
    Matrix3d tensor;
    tensor << xx, xx + 3, xx + 4, xx + 3, xx + 1, xx + 5, xx + 4, xx + 5, xx + 2;
    return Value::tensor(tensor, Unit::Energy);
  };
  Record record;
  record.set("dipole", tensor_from(2)).set("hop.saddle.dipole", tensor_from(17));
  for (const auto &[number, path] : {std::pair(1, "formation_energy"),
                                     {8, "relaxation_volume"},
                                     {9, "updates"},
                                     {10, "max_force"},
                                     {11, "error"},
                                     {12, "force_evaluations"},
                                     {13, "unstable_modes"},
                                     {14, "dipole_error"},
                                     {15, "hop.barrier"},
                                     {16, "hop.error"},
                                     {23, "line.prelog"}}) {
    record.set(path, Value::number(number));
  }
  ASSERT_GE(count_of_outputs(), 23);
  for (int number = 1; number <= 23; ++number) {
    EXPECT_EQ(value_of_output(number, record), number);
    EXPECT_EQ(value_of_output(number, {}), 0.0);
  }
}

}  // namespace
}  // namespace multipole_bc
