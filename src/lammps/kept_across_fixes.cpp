#include "lammps/kept_across_fixes.h"

#include <chrono>
#include <mutex>

namespace multipole_bc {

struct KeptAcrossFixes::Contents {
  explicit Contents(MPI_Comm world) : ranks(world) {}

  MpiCommunicator ranks;
  KeptHosts hosts;
  // This is when the last fix began. Ranks that agree on it have kept the same things.
  double stamp = 0.0;
};

struct KeptAcrossFixes::Shelf {
  std::mutex turn;
  std::unique_ptr<Contents> contents;

  void swap(std::unique_ptr<Contents> &other) {
    const std::scoped_lock lock(turn);
    contents.swap(other);
  }
};

KeptAcrossFixes::KeptAcrossFixes(MPI_Comm world) {
  // A fix shares the shelf, since it may outlive this variable at the end of the program.
  static const auto shelf = std::make_shared<Shelf>();
  shelf_ = shelf;
  shelf_->swap(contents_);
  const MpiCommunicator ranks(world);
  const bool fits = contents_ && contents_->ranks.rank() == ranks.rank() &&
                    contents_->ranks.size() == ranks.size();
  const double stamp = fits ? contents_->stamp : 0.0;
  const double latest = ranks.max(stamp);
  if (ranks.any(!fits || stamp != latest)) contents_ = std::make_unique<Contents>(world);
  contents_->ranks = ranks;
  const std::chrono::duration<double> now = std::chrono::system_clock::now().time_since_epoch();
  contents_->stamp = ranks.max(now.count());
}

KeptAcrossFixes::~KeptAcrossFixes() { shelf_->swap(contents_); }

const Communicator &KeptAcrossFixes::ranks() const { return contents_->ranks; }

KeptHosts &KeptAcrossFixes::hosts() { return contents_->hosts; }

}  // namespace multipole_bc
