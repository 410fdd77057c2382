#include "lammps/styles/targets.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <limits>
#include <system_error>
#include <tuple>
#include <unordered_map>

#include "atom.h"
#include "diagnostics/failure.h"
#include "lammps/deck.h"
#include "platform.h"

namespace multipole_bc {
namespace {

// In distances between neighbours. A target may be as near to an atom as the halves of a dumbbell
// are to their site, and a hop as short as that between the minima beside a crowdion.
constexpr double least_clearance = 0.25;
constexpr double shortest_hop = 0.02;
// Of all atoms, and as a number. If more leave their places, the targets are another crystal's.
constexpr double most_moving_share = 0.1;
constexpr double few_moving_atoms = 12.0;

struct Neighbour {
  double distance = std::numeric_limits<double>::infinity();
  std::int64_t id = 0;

  bool operator<(const Neighbour &other) const {
    return std::tie(distance, id) < std::tie(other.distance, other.id);
  }
};

// This rank's atoms, wherever they are taken to be.
struct Cloud {
  Cloud(LAMMPS_NS::LAMMPS *lmp, const Communicator &all_ranks)
      : ids(lmp->atom->tag),
        images(box_of(lmp).edges, box_of(lmp).periodic),
        ranks(all_ranks),
        positions(3, lmp->atom->nlocal) {
    for (Index n = 0; n < positions.cols(); ++n)
      positions.col(n) = Eigen::Map<const Vector3d>(lmp->atom->x[n]);
  }

  // Of all ranks, the nearest first.
  std::vector<Neighbour> nearest(const Vector3d &x, std::size_t count) const {
    std::vector<Neighbour> found(count);
    for (Index n = 0; n < positions.cols(); ++n) {
      const Neighbour atom{images.shortest(positions.col(n) - x).norm(), ids[n]};
      if (!(atom < found.back())) continue;
      found.back() = atom;
      std::sort(found.begin(), found.end());
    }
    found = ranks.gather_all(found);
    std::sort(found.begin(), found.end());
    found.resize(count);
    return found;
  }

  const LAMMPS_NS::tagint *ids;
  Images images;
  const Communicator &ranks;
  Matrix3Xd positions;
};

// Returns errno, or zero.
int read_whole_file(const std::string &name, std::vector<char> &content) {
  std::FILE *file = std::fopen(name.c_str(), "rb");
  if (file == nullptr) return errno;
  const bool is_compressed = LAMMPS_NS::platform::has_compress_extension(name);
  if (is_compressed) {
    std::fclose(file);
    // LAMMPS puts the name into a shell command.
    if (name.find_first_of("\"`$\\") != std::string::npos) return EINVAL;
    file = LAMMPS_NS::platform::compressed_read(name);
    if (file == nullptr) return ENOTSUP;
  }
  std::array<char, 65536> block{};
  while (std::feof(file) == 0 && std::ferror(file) == 0) {
    content.insert(content.end(), block.data(),
                   block.data() + std::fread(block.data(), 1, block.size(), file));
  }
  const int cause = std::ferror(file) != 0 ? errno : 0;
  const int status = is_compressed ? LAMMPS_NS::platform::pclose(file) : std::fclose(file);
  return cause != 0 || status == 0 ? cause : EIO;
}

}  // namespace

std::vector<Destination> read_final_file(const std::string &name, const Communicator &ranks) {
  std::vector<char> content;
  const auto cause =
      static_cast<int>(ranks.max(ranks.rank() == 0 ? read_whole_file(name, content) : 0));
  if (cause != 0) {
    throw Failure(Code::final_file_unreadable,
                  {{"file", Value::text(name)},
                   {"reason", Value::text(std::generic_category().message(cause))}});
  }
  content = ranks.gather_all(content);
  return parse_final_file({content.begin(), content.end()}, name);
}

std::vector<HopRequest::Target> targets_of(LAMMPS_NS::LAMMPS *lmp,
                                           const std::vector<Destination> &destinations,
                                           const Communicator &ranks) {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  if (atom.tag_enable == 0) throw Failure(Code::atom_ids_needed);
  const auto count = static_cast<Index>(destinations.size());
  std::unordered_map<std::int64_t, Index> number_of;
  for (Index n = 0; n < count; ++n) {
    if (number_of.emplace(destinations[n].id, n).second) continue;
    throw Failure(Code::two_targets, {{"atom", Value::atom(destinations[n].id)}});
  }
  Eigen::Matrix4Xd found = Eigen::Matrix4Xd::Zero(4, count);  // position and type
  for (int n = 0; n < atom.nlocal; ++n) {
    const auto listed = number_of.find(atom.tag[n]);
    if (listed != number_of.end())
      found.col(listed->second) << Eigen::Map<const Vector3d>(atom.x[n]), atom.type[n];
  }
  ranks.sum_each(found);
  std::vector<HopRequest::Target> targets;
  for (Index n = 0; n < count; ++n) {
    const auto &[id, position] = destinations[n];
    if (found(3, n) == 0.0) {
      throw Failure(Code::unknown_atom, {{"atom", Value::atom(id)}});
    }
    targets.push_back({id, static_cast<int>(found(3, n)), found.col(n).head<3>(), position});
  }
  return targets;
}

void check_targets(LAMMPS_NS::LAMMPS *lmp, const std::vector<HopRequest::Target> &targets,
                   const Communicator &ranks) {
  if (targets.empty()) return;
  Cloud cloud(lmp, ranks);
  const auto length = [&](const HopRequest::Target &atom) {
    return cloud.images.shortest(atom.to - atom.from).norm();
  };
  const HopRequest::Target &leader =
      *std::max_element(targets.begin(), targets.end(),
                        [&](const auto &a, const auto &b) { return length(a) < length(b); });
  // The nearest two may be squeezed by an extra atom.
  const double bond =
      std::min(cloud.nearest(leader.from, 4).back().distance, cloud.images.shortest_period());
  if (length(leader) < shortest_hop * bond) {
    throw Failure(Code::hop_does_not_move, {{"distance", Value::length(length(leader))}});
  }
  std::unordered_map<std::int64_t, Vector3d> ends;
  std::vector<const HopRequest::Target *> long_moves;
  for (const HopRequest::Target &atom : targets) {
    ends.emplace(atom.id, atom.to);
    if (length(atom) > least_clearance * bond || &atom == &leader) long_moves.push_back(&atom);
  }
  const auto moving = static_cast<double>(long_moves.size());
  if (moving > std::max(few_moving_atoms, most_moving_share * double(lmp->atom->natoms))) {
    throw Failure(Code::too_many_atoms_move, {{"atoms", Value::count(moving)}});
  }
  for (Index n = 0; n < cloud.positions.cols(); ++n) {
    if (const auto end = ends.find(cloud.ids[n]); end != ends.end())
      cloud.positions.col(n) = end->second;
  }
  for (const HopRequest::Target *atom : long_moves) {
    for (const Neighbour &other : cloud.nearest(atom->to, 2)) {
      if (other.id == atom->id || other.distance >= least_clearance * bond) continue;
      throw Failure(Code::target_on_atom, {{"atom", Value::atom(atom->id)},
                                           {"other_atom", Value::atom(other.id)},
                                           {"distance", Value::length(other.distance)}});
    }
  }
}

std::int64_t id_nearest_to(LAMMPS_NS::LAMMPS *lmp, const Vector3d &x, const Communicator &ranks) {
  return Cloud(lmp, ranks).nearest(x, 1).front().id;
}

}  // namespace multipole_bc
