#include "support/ranks.h"

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "parallel/threads.h"

namespace multipole_bc {
namespace {

struct Post {
  const void *data;
  const Counts *counts;
};

class Meeting {
 public:
  explicit Meeting(int size) : posts(size) {}

  void wait_for_all() {
    std::unique_lock<std::mutex> lock(mutex_);
    const std::size_t round = arrivals_++ / posts.size();
    changed_.notify_all();
    changed_.wait(lock, [&] { return arrivals_ / posts.size() > round; });
  }

  std::vector<Post> posts;

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  std::size_t arrivals_ = 0;
};

class ThreadRank : public Communicator {
 public:
  ThreadRank(Meeting &meeting, int rank) : meeting_(meeting), rank_(rank) {}

  int rank() const override { return rank_; }
  int size() const override { return static_cast<int>(meeting_.posts.size()); }

  void reduce(double *values, std::size_t count, Reduction reduction) const override {
    meeting_.posts[rank_] = {values, nullptr};
    meeting_.wait_for_all();
    const auto of_rank = [&](int r) { return static_cast<const double *>(meeting_.posts[r].data); };
    std::vector<double> all(of_rank(0), of_rank(0) + count);
    for (int r = 1; r < size(); ++r) {
      for (std::size_t n = 0; n < count; ++n) {
        const double other = of_rank(r)[n];
        all[n] = reduction == Reduction::Sum ? all[n] + other : std::max(all[n], other);
      }
    }
    meeting_.wait_for_all();
    std::copy(all.begin(), all.end(), values);
  }

  void all_to_all(const void *sent, const Counts &sent_counts, void *received,
                  const Counts &received_counts, std::size_t item_bytes) const override {
    meeting_.posts[rank_] = {sent, &sent_counts};
    meeting_.wait_for_all();
    auto *next = static_cast<char *>(received);
    for (int r = 0; r < size(); ++r) {
      const Counts &counts = *meeting_.posts[r].counts;
      if (counts[rank_] != received_counts[r]) std::abort();
      const auto before = std::accumulate(counts.begin(), counts.begin() + rank_, std::int64_t{0});
      next = std::copy_n(static_cast<const char *>(meeting_.posts[r].data) + before * item_bytes,
                         counts[rank_] * item_bytes, next);
    }
    meeting_.wait_for_all();
  }

 private:
  Meeting &meeting_;
  int rank_;
};

}  // namespace

void on_ranks(int count, const std::function<void(const Communicator &)> &work) {
  Meeting meeting(count);
  std::vector<std::thread> threads;
  threads.reserve(count);
  for (int rank = 0; rank < count; ++rank) {
    threads.emplace_back([&, rank] { work(ThreadRank(meeting, rank)); });
  }
  for (std::thread &thread : threads) thread.join();
}

WithThreads::WithThreads(int count) {
  use_threads(count, [](void (*work)(void *), void *data, unsigned size, unsigned) {
    std::vector<std::thread> others;
    for (unsigned n = 1; n < size; ++n) others.emplace_back(work, data);
    work(data);
    for (std::thread &other : others) other.join();
  });
}

WithThreads::~WithThreads() { use_threads(1, nullptr); }

}  // namespace multipole_bc
