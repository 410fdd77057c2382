#include "search/point_group_name.h"

#include <gtest/gtest.h>

#include <map>

namespace multipole_bc {
namespace {

std::vector<Matrix3d> generated_by(const std::vector<Matrix3d> &generators) {
  std::vector<Matrix3d> group{Matrix3d::Identity()};
  for (std::size_t n = 0; n < group.size(); ++n) {
    for (const Matrix3d &generator : generators) {
      const Matrix3d product = generator * group[n];
      const auto is_same = [&](const Matrix3d &one) { return one.isApprox(product, 1e-9); };
      if (std::none_of(group.begin(), group.end(), is_same)) group.push_back(product);
    }
  }
  return group;
}

Matrix3d fold(int count, const Vector3d &axis = Vector3d::UnitZ()) {
  return Eigen::AngleAxisd(2.0 * pi / count, axis.normalized()).matrix();
}

// Each symbol names the generators of its group.
TEST(PointGroupName, AllThirtyTwoGroups) {
  const Matrix3d i = -Matrix3d::Identity(), x = fold(2, Vector3d::UnitX());
  const Matrix3d diagonal = fold(3, Vector3d::Ones());
  std::map<std::string, std::vector<Matrix3d>> groups = {{"1", {}},
                                                         {"-1", {i}},
                                                         {"m", {-x}},
                                                         {"mm2", {fold(2), -x}},
                                                         {"222", {fold(2), x}},
                                                         {"mmm", {fold(2), x, i}},
                                                         {"32", {fold(3), x}},
                                                         {"3m", {fold(3), -x}},
                                                         {"-3m", {-fold(3), x}},
                                                         {"-42m", {-fold(4), x}},
                                                         {"-6m2", {-fold(6), x}},
                                                         {"23", {fold(2), diagonal}},
                                                         {"m-3", {fold(2), -diagonal}},
                                                         {"432", {fold(4), diagonal}},
                                                         {"-43m", {-fold(4), diagonal}},
                                                         {"m-3m", {fold(4), -diagonal}}};
  for (const int n : {2, 3, 4, 6}) {
    const std::string name = std::to_string(n);
    groups[name] = {fold(n)};
    if (n > 2) groups["-" + name] = {-fold(n)};
    if (n != 3) groups[name + "/m"] = {fold(n), i};
    if (n < 4) continue;
    groups[name + "22"] = {fold(n), x};
    groups[name + "mm"] = {fold(n), -x};
    groups[name + "/mmm"] = {fold(n), x, i};
  }
  ASSERT_EQ(groups.size(), 32U);
  for (const auto &[name, generators] : groups)
    EXPECT_EQ(point_group_name(generated_by(generators)), name);
}

TEST(PointGroupName, RotationsMayRepeatButMustFormAGroup) {
  const Matrix3d identity = Matrix3d::Identity();
  EXPECT_EQ(point_group_name({identity, fold(2), identity, fold(2)}), "2");
  EXPECT_EQ(point_group_name({identity, fold(3)}), std::nullopt);
}

}  // namespace
}  // namespace multipole_bc
