#include "lammps/mpi_communicator.h"

#include "parallel/pieces.h"

namespace multipole_bc {
namespace {

// The tag is arbitrary but large. LAMMPS's own messages have small tags, and it takes some of them
// from any rank.
constexpr int message_tag = 20221;

}  // namespace

MpiCommunicator::MpiCommunicator(MPI_Comm world) : world_(world) {
  MPI_Comm_rank(world, &rank_);
  MPI_Comm_size(world, &size_);
}

void MpiCommunicator::reduce(double *values, std::size_t count, Reduction reduction) const {
  if (size_ == 1) return;
  for_pieces(static_cast<std::int64_t>(count), [&](std::int64_t first, int length) {
    MPI_Allreduce(MPI_IN_PLACE, values + first, length, MPI_DOUBLE,
                  reduction == Reduction::Sum ? MPI_SUM : MPI_MAX, world_);
  });
}

// This uses point-to-point messages, since MPI_Alltoallv needs even the offsets to fit into an int.
void MpiCommunicator::all_to_all(const void *sent, const Counts &sent_counts, void *received,
                                 const Counts &received_counts, std::size_t item_bytes) const {
  if (size_ == 1) {
    Communicator::all_to_all(sent, sent_counts, received, received_counts, item_bytes);
    return;
  }
  std::vector<MPI_Request> requests;
  const auto post = [&](auto start, auto *bytes, const Counts &counts) {
    for (int other = 0; other < size_; ++other) {
      const std::int64_t size = counts[other] * static_cast<std::int64_t>(item_bytes);
      for_pieces(size, [&](std::int64_t first, int length) {
        start(bytes + first, length, MPI_BYTE, other, message_tag, world_,
              &requests.emplace_back());
      });
      bytes += size;
    }
  };
  post(MPI_Irecv, static_cast<char *>(received), received_counts);
  post(MPI_Isend, static_cast<const char *>(sent), sent_counts);
  std::vector<MPI_Status> statuses(requests.size());
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), statuses.data());
}

}  // namespace multipole_bc
