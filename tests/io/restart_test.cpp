#include "io/restart.h"

#include <gtest/gtest.h>

#include "diagnostics/failure.h"
#include "support/models.h"

namespace multipole_bc {
namespace {

std::vector<double> encoded_example() {
  Progress progress;
  progress.settings.method.order.reset();
  progress.settings.placement.centre = Vector3d(1.0, 2.0, 3.0);
  ShellProgress &shell = progress.shell.emplace();
  shell.lattice.host.crystal = ReferenceCrystal(models::hcp(3.0));
  shell.defect.extras.push_back({Vector3d::Ones(), 2});
  shell.applied.sources = Field::Constant(5, 3, 0.25);
  shell.history.resize(2);
  progress.outputs.emplace().replaced = 4.5;
  return encode(progress);
}

TEST(Restart, SurvivesEncoding) {
  const Progress progress = decode(encoded_example());
  EXPECT_FALSE(progress.settings.method.order.has_value());
  EXPECT_FALSE(progress.cell.has_value());
  EXPECT_EQ(progress.settings.placement.centre, Vector3d(1.0, 2.0, 3.0));
  EXPECT_EQ(progress.shell.value().applied.sources.sum(), 3.75);
  EXPECT_EQ(progress.outputs.value().replaced, 4.5);
  EXPECT_EQ(encode(progress), encoded_example());
}

TEST(Restart, IgnoresUnknownKeysAndDefaultsMissingOnes) {
  std::vector<double> numbers{2.0, 2.0};
  for (const std::string key : {"options.terms", "not.known"}) {
    numbers.push_back(static_cast<double>(key.size()));
    numbers.insert(numbers.end(), key.begin(), key.end());
    numbers.insert(numbers.end(), {1.0, 5.0});
  }
  const Progress progress = decode(numbers);
  EXPECT_EQ(progress.settings.method.terms, 5);
  EXPECT_EQ(progress.settings.method.order, 2);
}

TEST(Restart, RefusesALaterFormatAndEveryTruncation) {
  std::vector<double> numbers = encoded_example();
  numbers.front() += 1.0;
  EXPECT_THROW(decode(numbers), Failure);
  for (numbers = encoded_example(); !numbers.empty();) {
    numbers.pop_back();
    EXPECT_THROW(decode(numbers), Failure);
  }
}

}  // namespace
}  // namespace multipole_bc
