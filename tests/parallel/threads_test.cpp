#include "parallel/threads.h"

#include <gtest/gtest.h>

#include <atomic>
#include <stdexcept>

#include "support/ranks.h"

namespace multipole_bc {
namespace {

TEST(Threads, VisitEachItemOnceInRangesThatAreLongEnough) {
  for (const int threads : {1, 2, 5}) {
    const WithThreads team(threads);
    for (const int count : {0, 1, 7, 100}) {
      std::vector<int> visits(count, 0);
      std::atomic<int> ranges{0};
      const auto visit = [&](std::ptrdiff_t begin, std::ptrdiff_t end) {
        ++ranges;
        for (auto n = begin; n < end; ++n) ++visits[n];
      };
      for_each_in_parallel(count, visit, 3);
      EXPECT_EQ(visits, std::vector<int>(count, 1));
      EXPECT_EQ(ranges, std::min({threads, count, std::max(1, count / 3)}));
    }
  }
}

TEST(Threads, AreOneInsideALoopAndWithoutATeam) {
  const WithThreads team(3);
  for_each_in_parallel(3, [](auto, auto) { EXPECT_EQ(thread_count(), 1); });
  EXPECT_EQ(thread_count(), 3);
  use_threads(3, nullptr);
  EXPECT_EQ(thread_count(), 1);
}

TEST(Threads, HandAnExceptionToTheCaller) {
  const WithThreads team(3);
  const auto fail_last = [](auto, auto end) {
    if (end == 9) throw std::length_error("last");
  };
  EXPECT_THROW(for_each_in_parallel(9, fail_last), std::length_error);
  EXPECT_EQ(thread_count(), 3);
}

}  // namespace
}  // namespace multipole_bc
