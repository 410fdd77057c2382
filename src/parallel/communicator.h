#pragma once

#include <cstdint>
#include <cstring>
#include <memory>
#include <numeric>
#include <vector>

namespace multipole_bc {

/// A list of counts has one entry for each rank.
using Counts = std::vector<std::int64_t>;

inline std::int64_t total(const Counts &counts) {
  return std::accumulate(counts.begin(), counts.end(), std::int64_t{0});
}

/// The collective operations that the core needs, so that it includes no MPI header. All ranks must
/// make the same calls in the same order. This base class is a world of one rank. See
/// docs/architecture.md, "Ranks".
class Communicator {
 public:
  enum class Reduction { Sum, Max };

  virtual ~Communicator() = default;
  virtual int rank() const { return 0; }
  virtual int size() const { return 1; }
  /// Replaces each value by its sum or maximum over the ranks.
  virtual void reduce(double * /*values*/, std::size_t /*count*/, Reduction /*reduction*/) const {}
  /// Sends sent_counts[r] items to rank r, and receives received_counts[r] items from it. Both
  /// buffers are in the order of the ranks.
  virtual void all_to_all(const void *sent, const Counts &sent_counts, void *received,
                          const Counts & /*received_counts*/, std::size_t item_bytes) const {
    if (sent_counts[0] > 0) std::memcpy(received, sent, sent_counts[0] * item_bytes);
  }

  /// Returns a world of one rank, for work that each rank does by itself.
  static const Communicator &alone() {
    static const Communicator one_rank;
    return one_rank;
  }

  double sum(double value) const {
    reduce(&value, 1, Reduction::Sum);
    return value;
  }
  double max(double value) const {
    reduce(&value, 1, Reduction::Max);
    return value;
  }
  double min(double value) const { return -max(-value); }
  bool any(bool condition) const { return max(condition ? 1.0 : 0.0) > 0.0; }

  /// These reduce each entry of a contiguous array of doubles, in place.
  template <class Array>
  void sum_each(Array &values) const {
    reduce(values.data(), values.size(), Reduction::Sum);
  }
  template <class Array>
  void max_each(Array &values) const {
    reduce(values.data(), values.size(), Reduction::Max);
  }

  /// Returns how many items arrive from each rank, given how many go to each rank.
  Counts arrivals(const Counts &sent_counts) const {
    const Counts ones(size(), 1);
    Counts received(size());
    all_to_all(sent_counts.data(), ones, received.data(), ones, sizeof(std::int64_t));
    return received;
  }

  /// Sends items of plain data, which are sorted by the rank that they go to. They arrive sorted by
  /// their sender.
  template <class Item>
  std::vector<Item> exchange(const std::vector<Item> &sent, const Counts &sent_counts) const {
    const Counts received_counts = arrivals(sent_counts);
    std::vector<Item> received(total(received_counts));
    all_to_all(sent.data(), sent_counts, received.data(), received_counts, sizeof(Item));
    return received;
  }

  /// Rank 0 gets the items of all ranks, and the other ranks get none.
  template <class Item>
  std::vector<Item> gather_on_first(const std::vector<Item> &own) const {
    Counts counts(size(), 0);
    counts[0] = static_cast<std::int64_t>(own.size());
    return exchange(own, counts);
  }

  /// Every rank gets the items of all ranks, in the order of the ranks. This is meant for short
  /// lists.
  template <class Item>
  std::vector<Item> gather_all(const std::vector<Item> &own) const {
    std::vector<Item> copies;
    for (int r = 0; r < size(); ++r) copies.insert(copies.end(), own.begin(), own.end());
    return exchange(copies, Counts(size(), static_cast<std::int64_t>(own.size())));
  }
};

}  // namespace multipole_bc
