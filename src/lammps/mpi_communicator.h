#pragma once

#include <mpi.h>

#include "parallel/communicator.h"

namespace multipole_bc {

// The core's collective operations on an MPI communicator, which this class does not own. Messages
// may be longer than MPI's int can count. See docs/architecture.md, "Ranks".
class MpiCommunicator : public Communicator {
 public:
  explicit MpiCommunicator(MPI_Comm world);

  int rank() const override { return rank_; }
  int size() const override { return size_; }
  void reduce(double *values, std::size_t count, Reduction reduction) const override;
  void all_to_all(const void *sent, const Counts &sent_counts, void *received,
                  const Counts &received_counts, std::size_t item_bytes) const override;

 private:
  MPI_Comm world_;
  int rank_ = 0, size_ = 1;
};

}  // namespace multipole_bc
