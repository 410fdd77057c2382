#include "parallel/route.h"

namespace multipole_bc {

Route::Route(const Communicator &ranks, const std::vector<Address> &addresses)
    : ranks_(&ranks), item_counts_(ranks.size(), 0) {
  for (const Address &address : addresses) {
    if (address.rank >= 0) ++item_counts_[address.rank];
  }
  Counts next(ranks.size(), 0);
  std::partial_sum(item_counts_.begin(), item_counts_.end() - 1, next.begin() + 1);
  items_.resize(total(item_counts_));
  for (std::size_t item = 0; item < addresses.size(); ++item) {
    const int rank = addresses[item].rank;
    if (rank >= 0) items_[next[rank]++] = static_cast<std::int64_t>(item);
  }
  entry_counts_ = ranks.arrivals(item_counts_);
  entries_.resize(total(entry_counts_));
  entries_ = deliver<std::int64_t>([&](std::int64_t item) { return addresses[item].entry; });
}

}  // namespace multipole_bc
