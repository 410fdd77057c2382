#include "lammps/mpi_communicator.h"

#include <dlfcn.h>

#include "info.h"
#include "lammps/releases.h"

namespace multipole_bc {
namespace {

// Looked up at run time, since the plugin must also load into a LAMMPS without KSPACE.
struct KspaceFunctions {
  template <class Function>
  static Function *find(const char *name) {
    return reinterpret_cast<Function *>(dlsym(RTLD_DEFAULT, name));
  }
  using Transform = void(void *in, void *out, int direction, void *plan);

  CreateFftPlan *create = find<CreateFftPlan>("fft_3d_create_plan");
  Transform *transform = find<Transform>("fft_3d");
  void (*destroy)(void *) = find<void(void *)>("fft_3d_destroy_plan");

  bool are_usable() const {
    return create != nullptr && transform != nullptr && destroy != nullptr &&
           !LAMMPS_NS::Info::has_fft_single_support();
  }
};

class KspaceFft : public Fft {
 public:
  KspaceFft(const GridShape &shape, MPI_Comm world, int rank, int ranks) {
    for (int r = 0; r <= ranks; ++r) {
      starts_.push_back(static_cast<int>(std::int64_t{shape[0]} * r / ranks));
    }
    const int fast = shape[2];
    const int middle = shape[1];
    const int first = starts_[rank];
    const int last = starts_[rank + 1] - 1;
    int buffer_size = 0;
    plan_ = kspace_.create(world, fast, middle, shape[0], 0, fast - 1, 0, middle - 1, first, last,
                           0, fast - 1, 0, middle - 1, first, last, 0, 0, &buffer_size, 0, 0);
    if (plan_ == nullptr) throw std::bad_alloc();
  }
  ~KspaceFft() override { kspace_.destroy(plan_); }
  KspaceFft(const KspaceFft &) = delete;
  KspaceFft &operator=(const KspaceFft &) = delete;

  const std::vector<int> &starts() const override { return starts_; }
  void forward(std::complex<double> *grid) override { kspace_.transform(grid, grid, 1, plan_); }
  void backward(std::complex<double> *grid) override { kspace_.transform(grid, grid, -1, plan_); }

 private:
  KspaceFunctions kspace_;
  std::vector<int> starts_;
  void *plan_;
};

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

std::unique_ptr<Fft> MpiCommunicator::plan_fft(const GridShape &shape) const {
  if (size_ == 1 || !KspaceFunctions().are_usable()) return Communicator::plan_fft(shape);
  return std::make_unique<KspaceFft>(shape, world_, rank_, size_);
}

}  // namespace multipole_bc
