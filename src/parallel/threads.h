#pragma once

#include <cstddef>
#include <functional>

namespace multipole_bc {

// Calls work(data) on up to `count` threads at once, and waits for them. It is the signature of
// GOMP_parallel, which the OpenMP runtimes of GCC, LLVM and Intel all have.
using Team = void (*)(void (*work)(void *), void *data, unsigned count, unsigned flags);

// For the loops that the calling thread starts from now on. Without a team there is one thread.
void use_threads(int count, Team team);
// One inside a parallel loop.
int thread_count();

// Splits 0 to `count` into equal ranges, one for each thread but none shorter than `least`, and
// calls work(begin, end) on each. That must not communicate. What it throws is thrown from here.
void for_each_in_parallel(std::ptrdiff_t count,
                          const std::function<void(std::ptrdiff_t, std::ptrdiff_t)> &work,
                          std::ptrdiff_t least = 1);

}  // namespace multipole_bc
