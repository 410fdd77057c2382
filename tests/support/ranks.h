#pragma once

#include <functional>

#include "parallel/communicator.h"

namespace multipole_bc {

// Runs `work` on so many threads, which are the ranks of one communicator.
void on_ranks(int count, const std::function<void(const Communicator &)> &work);

}  // namespace multipole_bc
