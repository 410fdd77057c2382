#include "search/point_group_name.h"

#include <cmath>
#include <map>

namespace multipole_bc {

std::optional<std::string> point_group_name(const std::vector<Matrix3d> &rotations) {
  constexpr double same_rotation = 1e-3;  // Two rotations of a lattice differ by about one.
  std::vector<Matrix3d> group;
  const auto has = [&](const Matrix3d &rotation) {
    return std::any_of(group.begin(), group.end(), [&](const Matrix3d &one) {
      return largest_entry(one - rotation) < same_rotation;
    });
  };
  for (const Matrix3d &rotation : rotations) {
    if (!has(rotation)) group.push_back(rotation);
  }
  // Three facts tell the 32 groups apart. With each operation multiplied by its determinant, they
  // are the group's order, its highest order of rotation, and its mirrors and inversion.
  int highest = 1, mirrors = 0;
  for (const Matrix3d &one : group) {
    for (const Matrix3d &other : group) {
      if (!has(one * other)) return std::nullopt;
    }
    const double sign = one.determinant() > 0.0 ? 1.0 : -1.0;
    constexpr std::array<int, 5> order_by_trace = {2, 3, 4, 6, 1};  // The traces are -1 to 3.
    const int order = order_by_trace.at(std::lround(sign * one.trace()) + 1);
    highest = std::max(highest, order);
    if (sign < 0.0 && order == 2) ++mirrors;
  }
  const bool has_inversion = has(-Matrix3d::Identity());
  const bool is_proper = std::all_of(group.begin(), group.end(),
                                     [](const Matrix3d &one) { return one.determinant() > 0.0; });
  // A key has the order, the highest rotation, and the mirrors, or else one of these two marks.
  constexpr int proper = -1, centric = -2;
  static const std::map<std::array<int, 3>, const char *> names = {
      {{1, 1, proper}, "1"},   {{2, 1, centric}, "-1"},   {{2, 2, proper}, "2"},
      {{2, 2, 1}, "m"},        {{4, 2, centric}, "2/m"},  {{4, 2, proper}, "222"},
      {{4, 2, 2}, "mm2"},      {{8, 2, centric}, "mmm"},  {{4, 4, proper}, "4"},
      {{4, 4, 0}, "-4"},       {{8, 4, centric}, "4/m"},  {{8, 4, proper}, "422"},
      {{8, 4, 4}, "4mm"},      {{8, 4, 2}, "-42m"},       {{16, 4, centric}, "4/mmm"},
      {{3, 3, proper}, "3"},   {{6, 3, centric}, "-3"},   {{6, 3, proper}, "32"},
      {{6, 3, 3}, "3m"},       {{12, 3, centric}, "-3m"}, {{6, 6, proper}, "6"},
      {{6, 6, 1}, "-6"},       {{12, 6, centric}, "6/m"}, {{12, 6, proper}, "622"},
      {{12, 6, 6}, "6mm"},     {{12, 6, 4}, "-6m2"},      {{24, 6, centric}, "6/mmm"},
      {{12, 3, proper}, "23"}, {{24, 3, centric}, "m-3"}, {{24, 4, proper}, "432"},
      {{24, 4, 6}, "-43m"},    {{48, 4, centric}, "m-3m"}};
  const int mark = has_inversion ? centric : mirrors;
  const auto found =
      names.find({static_cast<int>(group.size()), highest, is_proper ? proper : mark});
  if (found == names.end()) return std::nullopt;
  return found->second;
}

}  // namespace multipole_bc
