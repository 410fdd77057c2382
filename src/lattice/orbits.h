#pragma once

#include <cstdint>
#include <optional>
#include <unordered_map>

#include "lattice/symmetry.h"

// An orbit is a set of sites that a point group maps onto each other. These types let a symmetric
// field be stored and evaluated on one site of each orbit. See docs/method.md, "Fewer atoms", and
// for the projection onto a symmetry "The solver".
namespace multipole_bc {

// The orbits of a region's sites. The first site of an orbit is the site with the lowest number.
// The first sites fill a wedge, and each rank is the keeper of one slab of that wedge.
//
// Values on orbits are the columns of a matrix, and a column's number is called a slot. A rank has
// a slot for each orbit that it keeps. After these slots come those of the borrowed orbits, which
// the rank has linked to but another rank keeps.
class Orbits {
 public:
  // The way from a site to its orbit.
  struct Link {
    std::int32_t slot = -1;      // It is negative if the first site is outside the region.
    std::uint8_t operation = 0;  // This operation takes the site to the first site.
  };
  // `projector` is the mean of the rotations that leave a site in place, and `weight` is the number
  // of sites in its orbit.
  struct Stabiliser {
    Matrix3d projector;
    int weight;
  };
  // Tells from a site's position, relative to the centre, whether the site is costly to evaluate.
  using IsCostly = std::function<bool(const Vector3d &)>;

  // The group must include the identity. The ranks keep about equal numbers of costly orbits. The
  // call is collective.
  Orbits(const Region &region, const PointGroup &group, const IsCostly &is_costly);

  Index kept() const { return static_cast<Index>(kinds_.size()); }
  Index slots() const { return kept() + static_cast<Index>(borrowed_.size()); }
  const Stabiliser &stabiliser(Index slot) const { return stabilisers_[kinds_[slot]]; }
  int keeper_of_plane(int plane) const;
  // Returns the slot of the site with this number, or -1 unless the site is the first of an orbit
  // that this rank keeps.
  Index kept_slot(Index number) const {
    const Index n = number - first_number_;
    return n >= 0 && n < static_cast<Index>(slot_of_site_.size()) ? slot_of_site_[n] : -1;
  }
  // Calls visit(first site, its number, position from the centre, slot) for each kept orbit.
  template <class Visit>
  void for_kept(Visit visit) const {
    const int rank = region_.ranks().rank();
    region_.for_sites(starts_[rank], starts_[rank + 1],
                      [&](const Site &site, Index number, const Vector3d &x) {
                        if (const Index slot = kept_slot(number); slot >= 0)
                          visit(site, number, x, slot);
                      });
  }

  // Finds a site's orbit, and adds a slot for the orbit if it is newly borrowed.
  Link link(const Site &site);
  // All ranks must call this together, after their last call of link().
  void connect();
  // Adds the values of borrowed orbits to their keepers' values.
  void collect(MatrixXd &values) const;
  // Copies the keepers' values to the ranks that borrow the orbits.
  void share(MatrixXd &values) const;
  // Turns sums over each orbit into symmetric means. The first three rows are sums of vectors that
  // were rotated to the first site, and any further rows are scalars.
  void average(MatrixXd &sums) const;

 private:
  // A key orders sites as their numbers do. The key of a site's image under an operation is linear
  // in the site's cell, so the image itself is not needed.
  struct Keys {
    std::array<std::int64_t, 3> steps;
    std::int64_t start;
    std::int64_t of(const Vector3i &cell) const {
      return start + steps[0] * cell[0] + steps[1] * cell[1] + steps[2] * cell[2];
    }
  };

  // Returns a bit for each operation that leaves the site in place, or zero if the site is not the
  // first of its orbit.
  std::uint64_t fixing_first(const Site &site) const;
  // Divides the lattice planes among the keepers.
  void deal_planes(const IsCostly &is_costly);

  const Region &region_;
  const PointGroup &group_;
  // Each sublattice has an entry for each operation, and then an entry for the identity.
  std::vector<Keys> keys_;
  // Each rank keeps the planes from its entry up to the next entry.
  std::vector<int> starts_;
  Index first_number_ = 0;
  std::vector<std::int32_t> slot_of_site_;
  std::vector<Stabiliser> stabilisers_;
  // Each kept orbit has this entry in `stabilisers_`.
  std::vector<std::uint16_t> kinds_;
  // Each address holds the orbit's keeper and the number of its first site.
  std::vector<Route::Address> borrowed_;
  std::unordered_map<Index, std::int32_t> slot_of_borrowed_;
  std::optional<Route> to_keepers_;
};

// Projects displacements or forces onto the part that a group leaves unchanged. Calls that take a
// Field are collective.
class Symmetriser {
 public:
  Symmetriser(PointGroup group, const Region &region);
  Symmetriser(const Symmetriser &) = delete;
  Symmetriser &operator=(const Symmetriser &) = delete;

  void apply(Field &u) const;
  void apply(Matrix3Xd &extra_moves) const { extra_moves = symmetrised(extra_moves, group_); }
  // Projects like apply(), but does nothing if any site's vector would change by more than `noise`.
  void remove_noise(Field &u, double noise) const;

 private:
  // Calls visit(row, symmetric part of its vector) for this rank's sites.
  template <class Visit>
  void for_symmetric_rows(const MatrixXd &means, Visit visit) const;
  MatrixXd means_of(const Field &u) const;

  PointGroup group_;
  const Communicator &ranks_;
  std::optional<Orbits> orbits_;
  std::vector<Orbits::Link> links_;
};

}  // namespace multipole_bc
