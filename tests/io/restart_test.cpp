#include "clients/progress.h"

#include <gtest/gtest.h>

#include "support/failure.h"
#include "support/models.h"

namespace multipole_bc {
namespace {

std::vector<double> encoded_example() {
  Progress progress;
  progress.survey.crystal = models::hcp(3.0);
  progress.options.order.reset();
  progress.options.centre = Vector3d(1.0, 2.0, 3.0);
  progress.defect.extras.push_back({Vector3d::Ones(), 2});
  progress.applied.sources = Field::Constant(5, 3, 0.25);
  progress.result = Result{};
  progress.history.resize(2);
  return encode(progress);
}

TEST(Progress, SurvivesEncoding) {
  const Progress progress = decode(encoded_example());
  EXPECT_FALSE(progress.options.order.has_value());
  EXPECT_EQ(progress.options.centre, Vector3d(1.0, 2.0, 3.0));
  EXPECT_EQ(progress.applied.sources.sum(), 3.75);
  EXPECT_EQ(encode(progress), encoded_example());
}

TEST(Progress, RefusesALaterFormatAndEveryTruncation) {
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
