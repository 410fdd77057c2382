#pragma once

#include <cstdint>
#include <optional>
#include <unordered_map>

#include "lattice/symmetry.h"

namespace multipole_bc {

// The orbits of a region's sites under a group. The first sites of the orbits fill a wedge, of
// which each rank keeps a slab. A rank has a slot for each orbit that it keeps, and after these for
// each other one that it has linked to. Values on slots are the columns of a matrix.
class Orbits {
 public:
  struct Link {
    std::int32_t slot = -1;      // negative if the orbit's first site is outside the region
    std::uint8_t operation = 0;  // takes the site to the orbit's first
  };
  // Of a site: the mean of the rotations that leave it in place, and the size of its orbit.
  struct Stabiliser {
    Matrix3d projector;
    int weight;
  };
  using IsDear = std::function<bool(const Vector3d &)>;  // by a site's place from the centre

  // The group includes the identity. The ranks keep equal numbers of dear orbits.
  Orbits(const Region &region, const PointGroup &group, const IsDear &is_dear);

  Index kept() const { return static_cast<Index>(kinds_.size()); }
  Index slots() const { return kept() + static_cast<Index>(borrowed_.size()); }
  const Stabiliser &stabiliser(Index slot) const { return stabilisers_[kinds_[slot]]; }
  int keeper_of_plane(int plane) const;
  // Negative unless the site of this number is the first of an orbit that this rank keeps.
  Index kept_slot(Index number) const {
    const Index n = number - first_number_;
    return n >= 0 && n < static_cast<Index>(slot_of_site_.size()) ? slot_of_site_[n] : -1;
  }
  // visit(first site, its number, position from the centre, slot)
  template <class Visit>
  void for_kept(Visit visit) const {
    const int rank = region_.ranks().rank();
    region_.for_sites(starts_[rank], starts_[rank + 1],
                      [&](const Site &site, Index number, const Vector3d &x) {
                        if (const Index slot = kept_slot(number); slot >= 0)
                          visit(site, number, x, slot);
                      });
  }

  Link link(const Site &site);
  // Collective, after the last link.
  void connect();
  // Adds the values on other ranks' slots to those of the keepers.
  void collect(MatrixXd &values) const;
  // Copies the keepers' values to the other ranks' slots.
  void share(MatrixXd &values) const;
  // From the sums of vectors that were turned to the first sites, to their symmetric part there.
  // Any further rows are scalars.
  void average(MatrixXd &sums) const;

 private:
  // A site's image under an operation has a key that grows with its number, and is linear in it.
  struct Keys {
    std::array<std::int64_t, 3> steps;
    std::int64_t start;
    std::int64_t of(const Vector3i &cell) const {
      return start + steps[0] * cell[0] + steps[1] * cell[1] + steps[2] * cell[2];
    }
  };

  // A bit for each operation that leaves the site in place, or none if it is not its orbit's first.
  std::uint64_t fixing_first(const Site &site) const;
  void deal_planes(const IsDear &is_dear);

  const Region &region_;
  const PointGroup &group_;
  std::vector<Keys> keys_;  // for each sublattice: the operations, and then the identity
  std::vector<int> starts_;
  Index first_number_ = 0;
  std::vector<std::int32_t> slot_of_site_;
  std::vector<Stabiliser> stabilisers_;
  std::vector<std::uint16_t> kinds_;
  std::vector<Route::Address> borrowed_;  // the keeper, and the number of the first site
  std::unordered_map<Index, std::int32_t> slot_of_borrowed_;
  std::optional<Route> to_keepers_;
};

// Takes out of displacements the part that a group does not leave unchanged.
class Symmetriser {
 public:
  Symmetriser(PointGroup group, const Region &region);
  Symmetriser(const Symmetriser &) = delete;
  Symmetriser &operator=(const Symmetriser &) = delete;

  void apply(Field &u) const;
  void apply(Matrix3Xd &extra_moves) const { extra_moves = symmetrised(extra_moves, group_); }
  // The same, unless that would move an entry by more than `noise`.
  void remove_noise(Field &u, double noise) const;

 private:
  // visit(row, its symmetric part)
  template <class Visit>
  void for_symmetric_rows(const MatrixXd &means, Visit visit) const;
  MatrixXd means_of(const Field &u) const;

  PointGroup group_;
  const Communicator &ranks_;
  std::optional<Orbits> orbits_;
  std::vector<Orbits::Link> links_;
};

}  // namespace multipole_bc
