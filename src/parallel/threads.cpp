#include "parallel/threads.h"

#include <algorithm>
#include <atomic>
#include <exception>
#include <utility>
#include <vector>

namespace multipole_bc {
namespace {

// Each LAMMPS in a process may run on a thread of its own.
thread_local int granted_threads = 1;
thread_local Team granted_team = nullptr;

struct SharedLoop {
  const std::function<void(std::ptrdiff_t, std::ptrdiff_t)> &work;
  std::ptrdiff_t count, ranges;
  std::vector<std::exception_ptr> failures;  // Each range has a place for its exception.
  std::atomic<std::ptrdiff_t> next{0};
};

// Each thread claims ranges until none is left, since a team may be smaller than was asked for.
void take_ranges(void *data) {
  SharedLoop &loop = *static_cast<SharedLoop *>(data);
  const int granted = std::exchange(granted_threads, 1);
  for (std::ptrdiff_t n = loop.next++; n < loop.ranges; n = loop.next++) {
    try {
      loop.work(loop.count * n / loop.ranges, loop.count * (n + 1) / loop.ranges);
    } catch (...) {
      loop.failures[n] = std::current_exception();
    }
  }
  granted_threads = granted;
}

}  // namespace

void use_threads(int count, Team team) {
  granted_threads = team != nullptr ? std::max(count, 1) : 1;
  granted_team = team;
}

int thread_count() { return granted_threads; }

void for_each_in_parallel(std::ptrdiff_t count,
                          const std::function<void(std::ptrdiff_t, std::ptrdiff_t)> &work,
                          std::ptrdiff_t least) {
  const std::ptrdiff_t ranges =
      std::min<std::ptrdiff_t>(granted_threads, count / std::max<std::ptrdiff_t>(least, 1));
  if (ranges <= 1) {
    if (count > 0) work(0, count);
    return;
  }
  SharedLoop loop{work, count, ranges, std::vector<std::exception_ptr>(ranges)};
  // The whole team is always started. A smaller team would end some threads, and LAMMPS would lose
  // their state.
  granted_team(take_ranges, &loop, granted_threads, 0);
  for (const std::exception_ptr &failure : loop.failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

}  // namespace multipole_bc
