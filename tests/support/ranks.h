#pragma once

#include <functional>

#include "parallel/communicator.h"

namespace multipole_bc {

// Runs `work` on so many threads, which are the ranks of one communicator.
void on_ranks(int count, const std::function<void(const Communicator &)> &work);

// While it lives, the calling thread's parallel loops have so many threads.
struct WithThreads {
  explicit WithThreads(int count);
  WithThreads(const WithThreads &) = delete;
  ~WithThreads();
};

}  // namespace multipole_bc
