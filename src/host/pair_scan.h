#pragma once

#include "host/force_field.h"
#include "host/steps.h"
#include "parallel/communicator.h"

// The energy of two atoms against their distance, in which steps are sought. See docs/method.md,
// "Steps at a cut-off".
namespace multipole_bc {

// An interval of the distance between atoms of two types.
struct Span {
  TypePair types;
  double low, high;

  double width() const { return high - low; }
  double middle() const { return 0.5 * (low + high); }
  // Returns point n of `count` points that run from one end to the other.
  double point(Index n, Index count) const {
    return n + 1 == count ? high : low + width() * double(n) / double(count - 1);
  }
};

// A scan has a column for each point of a span, with the energy and its slope.
using Scan = Eigen::Matrix2Xd;

// Pulls two atoms apart. Each takes one neighbour along, because many potentials are singular for a
// lone atom. The scans also show the steps of those neighbours' pairs, at other distances.
class PairScanner {
 public:
  // The neighbours are usually close and to the side. The other pose tells the pair's own steps
  // from theirs, and shows whether a step depends on the pair's surroundings.
  enum class Pose { Usual, Other };

  // The host's `pairs` tell which neighbour each type of atom takes along.
  PairScanner(const std::vector<HostPair> &pairs, double bond_length, ForceField &force_field,
              const Communicator &ranks)
      : pairs_(pairs), bond_length_(bond_length), force_field_(force_field), ranks_(ranks) {}

  // Scans all spans in one call of the potential. The call is collective.
  std::vector<Scan> scan(const std::vector<Span> &spans, Index points,
                         Pose pose = Pose::Usual) const;

 private:
  void add_with_neighbour(int type, const Vector3d &x, const Vector3d &arm, Cluster &atoms) const;

  const std::vector<HostPair> &pairs_;
  double bond_length_;
  ForceField &force_field_;
  const Communicator &ranks_;
};

}  // namespace multipole_bc
