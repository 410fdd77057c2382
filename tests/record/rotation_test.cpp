#include <gtest/gtest.h>

#include <cmath>
#include <set>

#include "properties/hop/hop.h"
#include "record/yaml.h"
#include "solve/result_record.h"
#include "solve/solve.h"
#include "support/toy_metal.h"

// A front end brings a record into its own axes by the kinds of the values alone. So the record of
// turned and shifted atoms must be the first record, turned and shifted by kind.
namespace multipole_bc {
namespace {

using Numbers = std::vector<double>;

class RecordComparison {
 public:
  RecordComparison() {
    // This rotation has rational entries, and is no symmetry of any crystal.
    rotation_ << -3.0, 2.0, 6.0, 6.0, 3.0, 2.0, -2.0, 6.0, -3.0;
    rotation_ /= 7.0;
  }

  Vector3d turned(const Vector3d &v) const { return rotation_ * v; }
  Vector3d carried(const Vector3d &x) const { return turned(x) + shift_; }
  Structure carried(const Structure &atoms) const {
    Structure moved = deformed(atoms, rotation_);
    moved.positions.colwise() += shift_;
    moved.box.origin += shift_;
    return moved;
  }

  void compare(const Value &first, const Value &second, const std::string &path = "") {
    if (skipped.count(path) > 0) return;
    ASSERT_TRUE(first.kind() == second.kind() && first.as_text() == second.as_text() &&
                first.items().size() == second.items().size())
        << path << ": " << to_yaml_line(first) << " and " << to_yaml_line(second);
    for (std::size_t n = 0; n < first.items().size(); ++n) {
      compare(first.items()[n], partner_of(first.items()[n], n, second.items()), path);
    }
    for (const auto &[key, value] : first.as_record().entries()) {
      compare(value, second.as_record()[key], path.empty() ? key : path + "." + key);
    }
    if (const char *kind = first.name_of_kind()) kinds_seen.insert(kind);
    const Numbers expected = carried(first);
    double size = 1.0, miss = 0.0;
    for (std::size_t n = 0; n < expected.size(); ++n) {
      size = std::max(size, std::abs(expected[n]));
      miss += std::abs(expected[n] - second.numbers().at(n));
    }
    EXPECT_LT(miss, 1e-3 * size) << path << ": " << to_yaml_line(first) << " and "
                                 << to_yaml_line(second);
  }

  std::set<std::string> skipped, kinds_seen;

 private:
  // Atoms and sites may come in any order, so they are matched by their positions.
  const Value &partner_of(const Value &item, std::size_t n,
                          const std::vector<Value> &others) const {
    const Value &position = item.as_record()["position"];
    if (position.is_null()) return others[n];
    const auto miss = [&](const Value &other) {
      return (other.as_record()["position"].as_vector() - carried(position.as_vector())).norm();
    };
    return *std::min_element(others.begin(), others.end(),
                             [&](const Value &a, const Value &b) { return miss(a) < miss(b); });
  }

  Numbers turned_tensor(Numbers entries) const {
    for (std::size_t stride = 1; stride < entries.size(); stride *= 3) {
      Numbers next(entries.size());
      for (std::size_t n = 0; n < entries.size(); ++n) {
        const std::size_t row = n / stride % 3, base = n - row * stride;
        for (int k = 0; k < 3; ++k)
          next[n] += rotation_(Index(row), k) * entries[base + k * stride];
      }
      entries = next;
    }
    return entries;
  }

  Numbers carried(const Value &value) const {
    Numbers numbers = value.numbers();
    if (value.kind() == Value::Kind::VoigtMatrix) {
      constexpr std::array<int, 9> voigt = {0, 5, 4, 5, 1, 3, 4, 3, 2};
      Numbers full(81);
      for (int n = 0; n < 81; ++n) full[n] = numbers[6 * voigt[n / 9] + voigt[n % 9]];
      full = turned_tensor(full);
      for (int n = 0; n < 81; ++n) numbers[6 * voigt[n / 9] + voigt[n % 9]] = full[n];
    } else if (value.kind() == Value::Kind::Position) {
      const Vector3d x = carried(value.as_vector());
      numbers = {x[0], x[1], x[2]};
    } else if (value.kind() == Value::Kind::Vector || value.kind() == Value::Kind::Tensor) {
      numbers = turned_tensor(numbers);
    }
    return numbers;
  }

  Matrix3d rotation_;
  Vector3d shift_{0.3, -1.1, 0.7};
};

TEST(Record, OfATurnedHopIsTheRecordTurnedByKind) {
  RecordComparison comparison;
  const Vector3d site = toy::place(2, 2, 2), jumper = toy::place(2.5, 2.5, 2);
  const Structure cell =
      with_solute_at(without_atom_at(toy::cell(4), site), toy::place(1.5, 2, 2.5));
  const auto record_for = [&](const Structure &atoms, const Vector3d &destination) {
    ToyMetal metal;
    Settings settings;
    settings.placement.radius = 8.0;
    const SolvedDefect solved = solve(atoms, metal, settings);
    const Hop hop = find_hop(solved, {atoms, {{atom_at(cell, jumper), destination}}}, metal);
    return record_of(solved).set("hop", record_of(hop));
  };
  // Many cells describe one lattice, and the choice among them depends on the axes.
  comparison.skipped = {"lattice.vectors", "lattice.basis"};
  comparison.compare(record_for(cell, site),
                     record_for(comparison.carried(cell), comparison.carried(site)));
  EXPECT_EQ(comparison.kinds_seen,
            (std::set<std::string>{"atom", "position", "tensor", "vector", "voigt_matrix"}));
}

}  // namespace
}  // namespace multipole_bc
