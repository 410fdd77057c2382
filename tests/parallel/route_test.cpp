#include "parallel/route.h"

#include <gtest/gtest.h>

#include <random>

#include "farfield/point/point_far_field.h"
#include "lattice/orbits.h"
#include "support/models.h"
#include "support/ranks.h"

namespace multipole_bc {
namespace {

class OnRanks : public testing::TestWithParam<int> {};

// The same on every rank, for any rank.
std::vector<Route::Address> random_addresses(int rank, int ranks, int entries) {
  std::mt19937 random(rank);
  std::vector<Route::Address> addresses(rank == 1 ? 0 : 50);
  for (auto &address : addresses) {
    address = {static_cast<int>(random() % (ranks + 1)) - 1, static_cast<int>(random() % entries)};
  }
  return addresses;
}

TEST_P(OnRanks, RouteAddsToAndReadsFromTheEntriesThatItemsAreLinkedTo) {
  constexpr int entries = 7;
  on_ranks(GetParam(), [](const Communicator &ranks) {
    MatrixXd expected = MatrixXd::Zero(entries, ranks.size());
    for (int rank = 0; rank < ranks.size(); ++rank) {
      double value = 100.0 * rank;
      for (const auto &[to, entry] : random_addresses(rank, ranks.size(), entries)) {
        if (++value; to >= 0) expected(entry, to) += value;
      }
    }
    const auto addresses = random_addresses(ranks.rank(), ranks.size(), entries);
    const Route route(ranks, addresses);
    VectorXd array = VectorXd::Zero(entries);
    route.add_to(array.data(), [&](Index n) { return 100.0 * ranks.rank() + double(n + 1); });
    EXPECT_EQ(array, expected.col(ranks.rank()));
    std::vector<double> read(addresses.size(), -1.0);
    route.read_from(array.data(), [&](Index n, double value) { read[n] = value; });
    for (std::size_t n = 0; n < read.size(); ++n) {
      const auto [to, entry] = addresses[n];
      EXPECT_EQ(read[n], to < 0 ? -1.0 : expected(entry, to));
    }
  });
}

Field wavy_field(const Region &region) {
  Field field(region.owned(), 3);
  region.for_owned([&](const Site &, Index n, const Vector3d &x) {
    field.row(n) = (3.0 * x.array() + x.z()).sin();
  });
  return field;
}

// With more ranks than planes, some have no sites at all.
TEST_P(OnRanks, FieldsAreThoseOfOneRank) {
  const Host &host = models::zincblende_of_springs();
  const auto fields = [&](const Communicator &ranks) {
    Timers timers;
    const auto medium = point_medium(host);
    const auto far_field = medium->far_field(Domain(host, {}, {Vector3d::Zero(), 0.9}, ranks),
                                             Method::fastest(), timers);
    const Domain &domain = far_field->domain();
    const Field u = far_field->green(domain.free, wavy_field(domain.free), domain.coupled);
    Field symmetric = u;
    Symmetriser(symmetry_of(Defect{}, host.crystal, Vector3d::Zero()), domain.coupled)
        .apply(symmetric);
    const Field all = u + symmetric + host.force_constants.apply(domain.coupled, u, domain.coupled);
    const Region whole(host.crystal, Vector3d::Zero(), domain.coupled.radius());
    return whole.sum_of(ranks.gather_all(domain.coupled.entries_of(all)));
  };
  const Field expected = fields(Communicator::alone());
  ASSERT_GT(expected.norm(), 1.0);
  on_ranks(GetParam(),
           [&](const Communicator &ranks) { EXPECT_LT((fields(ranks) - expected).norm(), 1e-10); });
}

INSTANTIATE_TEST_SUITE_P(Several, OnRanks, testing::Values(2, 3, 7));

}  // namespace
}  // namespace multipole_bc
