#include "lammps/mpi_communicator.h"

namespace multipole_bc {
namespace {

struct MessageLayout {
  explicit MessageLayout(const Counts &items) : counts(items.begin(), items.end()), offsets(1, 0) {
    for (const int count : counts) offsets.push_back(offsets.back() + count);
  }
  std::vector<int> counts, offsets;
};

}  // namespace

MpiCommunicator::MpiCommunicator(MPI_Comm world) : world_(world) {
  MPI_Comm_rank(world, &rank_);
  MPI_Comm_size(world, &size_);
}

void MpiCommunicator::reduce(double *values, std::size_t count, Reduction reduction) const {
  if (size_ == 1 || count == 0) return;
  MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(count), MPI_DOUBLE,
                reduction == Reduction::Sum ? MPI_SUM : MPI_MAX, world_);
}

void MpiCommunicator::all_to_all(const void *sent, const Counts &sent_counts, void *received,
                                 const Counts &received_counts, std::size_t item_bytes) const {
  if (size_ == 1) {
    Communicator::all_to_all(sent, sent_counts, received, received_counts, item_bytes);
    return;
  }
  MessageLayout out(sent_counts), in(received_counts);
  MPI_Datatype item;
  MPI_Type_contiguous(static_cast<int>(item_bytes), MPI_BYTE, &item);
  MPI_Type_commit(&item);
  char spare[2] = {};  // MPI refuses two buffers at one address, even empty ones
  MPI_Alltoallv(out.offsets.back() > 0 ? const_cast<void *>(sent) : &spare[0], out.counts.data(),
                out.offsets.data(), item, in.offsets.back() > 0 ? received : &spare[1],
                in.counts.data(), in.offsets.data(), item, world_);
  MPI_Type_free(&item);
}

}  // namespace multipole_bc
