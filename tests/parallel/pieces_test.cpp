#include "parallel/pieces.h"

#include <gtest/gtest.h>

namespace multipole_bc {
namespace {

TEST(Pieces, CoverAMessageThatNoIntCanCount) {
  for (const std::int64_t items : {0LL, 7LL, 2147483647LL, 2147483648LL, 5000000000LL}) {
    std::int64_t next = 0;
    for_pieces(items, [&](std::int64_t first, int length) {
      EXPECT_EQ(first, next);
      EXPECT_GT(length, 0);
      next += length;
    });
    EXPECT_EQ(next, items);
  }
}

}  // namespace
}  // namespace multipole_bc
