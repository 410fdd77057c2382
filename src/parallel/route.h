#pragma once

#include <cstdint>
#include <vector>

#include "parallel/communicator.h"

namespace multipole_bc {

// A reusable pattern of communication. It links each of this rank's items, such as its atoms, to
// one entry of an array on some rank, such as a site of a field. Several items may share an entry.
// All ranks construct and use a route together. See docs/architecture.md, "Ranks".
class Route {
 public:
  struct Address {
    int rank = -1;  // A negative rank links the item to nothing.
    std::int64_t entry = 0;
  };

  // `addresses` has one address for each of this rank's items.
  Route(const Communicator &ranks, const std::vector<Address> &addresses);

  // Returns the entry of this rank's array for each link that ends here, in the order of the values
  // of deliver() and answer().
  const std::vector<std::int64_t> &entries() const { return entries_; }

  // Sends value_of(item) for each linked item, and returns the values that arrive here.
  template <class Value, class ValueOf>
  std::vector<Value> deliver(ValueOf value_of) const {
    std::vector<Value> sent;
    sent.reserve(items_.size());
    for (const std::int64_t item : items_) sent.push_back(value_of(item));
    if (ranks_->size() == 1) return sent;
    std::vector<Value> received(entries_.size());
    ranks_->all_to_all(sent.data(), item_counts_, received.data(), entry_counts_, sizeof(Value));
    return received;
  }

  // Sends a value for each of entries() back, and calls receive(item, value) for each linked item.
  template <class Value, class Receive>
  void answer(std::vector<Value> values, Receive receive) const {
    if (ranks_->size() > 1) {
      std::vector<Value> received(items_.size());
      ranks_->all_to_all(values.data(), entry_counts_, received.data(), item_counts_,
                         sizeof(Value));
      values.swap(received);
    }
    for (std::size_t n = 0; n < items_.size(); ++n) receive(items_[n], values[n]);
  }

  // Calls receive(entry, value_of(item)) for each link, on the entry's rank. A single rank needs no
  // buffer.
  template <class Value, class ValueOf, class Receive>
  void send(ValueOf value_of, Receive receive) const {
    if (ranks_->size() == 1) {
      for (std::size_t n = 0; n < items_.size(); ++n) receive(entries_[n], value_of(items_[n]));
      return;
    }
    const std::vector<Value> values = deliver<Value>(value_of);
    for (std::size_t n = 0; n < values.size(); ++n) receive(entries_[n], values[n]);
  }

  // Calls receive(item, value_of(entry)) for each link, on the item's rank.
  template <class Value, class ValueOf, class Receive>
  void fetch(ValueOf value_of, Receive receive) const {
    if (ranks_->size() == 1) {
      for (std::size_t n = 0; n < items_.size(); ++n) receive(items_[n], value_of(entries_[n]));
      return;
    }
    std::vector<Value> values;
    values.reserve(entries_.size());
    for (const std::int64_t entry : entries_) values.push_back(value_of(entry));
    answer(std::move(values), receive);
  }

  // Performs array[entry] += value_of(item) for each link.
  template <class ValueOf>
  void add_to(double *array, ValueOf value_of) const {
    send<double>(value_of, [&](std::int64_t entry, double value) { array[entry] += value; });
  }

  // Calls receive(item, array[entry]) for each link.
  template <class Receive>
  void read_from(const double *array, Receive receive) const {
    fetch<double>([&](std::int64_t entry) { return array[entry]; }, receive);
  }

 private:
  const Communicator *ranks_;
  // The linked items are sorted by the rank that they go to.
  std::vector<std::int64_t> items_;
  std::vector<std::int64_t> entries_;
  Counts item_counts_, entry_counts_;
};

}  // namespace multipole_bc
