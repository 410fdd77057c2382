#pragma once

#include <cstddef>
#include <functional>

// Parallel loops on threads that the calling program lends to the core. See docs/architecture.md,
// "Ranks".
namespace multipole_bc {

// A Team calls work(data) on up to `count` threads at once, and waits for them. This is the
// signature of GOMP_parallel, which the OpenMP runtimes of GCC, LLVM and Intel all have.
using Team = void (*)(void (*work)(void *), void *data, unsigned count, unsigned flags);

// Sets the threads for the loops that the calling thread starts from now on. Without a team there
// is one thread.
void use_threads(int count, Team team);
// Returns how many threads a loop would get. Inside a parallel loop the answer is 1.
int thread_count();

// Splits the indices from 0 to `count` into equal ranges, one for each thread but none shorter than
// `least`, and calls work(begin, end) for each range. `work` must not communicate between ranks. An
// exception from `work` is thrown again on the calling thread.
void for_each_in_parallel(std::ptrdiff_t count,
                          const std::function<void(std::ptrdiff_t, std::ptrdiff_t)> &work,
                          std::ptrdiff_t least = 1);

}  // namespace multipole_bc
