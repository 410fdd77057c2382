#pragma once

#include <vector>

#include "lattice/reference_crystal.h"
#include "parallel/communicator.h"
#include "parallel/route.h"
#include "support/packs.h"

// A region is a ball or a cylinder of lattice sites that is divided among the ranks, and a field
// has a vector on each of those sites. The free region, the source region and the evaluation ball
// are all of this type. See docs/method.md, "Regions and symbols".
namespace multipole_bc {

// A field has a row for each site of a region that this rank owns, in the order of the sites'
// numbers.
using Field = Eigen::MatrixX3d;

// A vector on a named site. Unlike a row of a Field, it needs no region and may be on any rank.
struct SiteVector {
  Site site;
  Triple value;
};

// The ball, or for a line the cylinder, that holds the free atoms.
struct FreeRegion {
  Vector3d centre = Vector3d::Zero();
  double radius = 0.0;
};

// The lattice sites within a radius of a centre. The shape is a ball, or around a line one period
// of a cylinder. Around a dislocation, a site is inside if its displaced place is.
//
// A plane is the set of sites with the same first cell index, and a row runs along the third cell
// vector. The sites are numbered plane by plane and row by row. Each rank owns a slab of whole
// planes.
class Region {
 public:
  struct Row {
    int begin = 0, end = 0;  // These bound the third cell index, with `end` excluded.
    Index first = 0;         // This is the number of the site at `begin`.
  };
  // A field on this rank's planes and on some planes to either side. The first row of `values`
  // belongs to the site with the number `first`.
  struct Halo {
    Field values;
    Index first;
    int begin_plane, end_plane;
  };

  Region(ReferenceCrystal crystal, const Vector3d &centre, double radius,
         const Communicator &ranks = Communicator::alone());
  // Builds the region in a perfect crystal, with no reference field.
  Region(Crystal perfect, const Vector3d &centre, double radius,
         const Communicator &ranks = Communicator::alone())
      : Region(ReferenceCrystal(std::move(perfect)), centre, radius, ranks) {}
  // Returns a concentric region whose planes have the same owners.
  Region resized(double radius) const;

  const ReferenceCrystal &crystal() const { return crystal_; }
  const Communicator &ranks() const { return *ranks_; }
  const Vector3d &centre() const { return centre_; }
  double radius() const { return radius_; }
  // Returns the length of x, a vector from the centre. For a line it is measured across the line.
  double distance(const Vector3d &x) const { return crystal_.across(x).norm(); }
  // Returns the number of sites on all ranks.
  Index size() const { return plane_firsts_.back(); }
  Index first_in_plane(int plane) const {
    return plane_firsts_[std::clamp(plane, low_[0], high_[0]) - low_[0]];
  }
  Index first_owned() const { return first_in_plane(starts_[ranks_->rank()]); }
  Index owned() const { return first_in_plane(starts_[ranks_->rank() + 1]) - first_owned(); }
  int begin_plane() const { return std::max(starts_[ranks_->rank()], low_[0]); }
  int end_plane() const { return std::min(starts_[ranks_->rank() + 1], high_[0]); }
  bool owns_plane(int plane) const {
    return plane >= starts_[ranks_->rank()] && plane < starts_[ranks_->rank() + 1];
  }

  // Returns the row with the first two cell indices i and j. Along a line, j may lie in any period.
  Row row(int i, int j, int basis) const {
    if (crystal_.line()) j = wrapped(j, high_[1]);
    if (i < low_[0] || i >= high_[0] || j < low_[1] || j >= high_[1]) return {};
    return rows_[(Index{i - low_[0]} * (high_[1] - low_[1]) + j - low_[1]) *
                     crystal_.sublattices() +
                 basis];
  }
  // Returns a site's number, or -1 if the site is outside the region.
  Index number(const Site &site) const;
  // Returns a site's row in a Field, or -1 if this rank does not own the site.
  Index owned_number(const Site &site) const;
  // Returns the rank that owns a site, and the site's row in that rank's Field.
  Route::Address address(Index number) const;

  // Calls visit(i, j, basis, row) for each row of the given planes that holds sites.
  template <class Visit>
  void for_rows(int begin_plane, int end_plane, Visit visit) const {
    for (int i = std::max(begin_plane, low_[0]); i < std::min(end_plane, high_[0]); ++i) {
      for (int j = low_[1]; j < high_[1]; ++j) {
        for (int b = 0; b < crystal_.sublattices(); ++b) {
          const Row sites = row(i, j, b);
          if (sites.begin < sites.end) visit(i, j, b, sites);
        }
      }
    }
  }

  template <class Visit>
  void for_all_rows(Visit visit) const {
    for_rows(low_[0], high_[0], visit);
  }
  // Calls visit(site, number, position from the centre) for each site of the given planes. The
  // position is that in the perfect lattice.
  template <class Visit>
  void for_sites(int begin_plane, int end_plane, Visit visit) const {
    for_rows(begin_plane, end_plane, [&](int i, int j, int b, const Row &sites) {
      for (int k = sites.begin; k < sites.end; ++k) {
        const Site site{{i, j, k}, b};
        visit(site, sites.first + k - sites.begin, Vector3d(crystal_.position(site) - centre_));
      }
    });
  }

  // Calls visit(site, row in a Field, position from the centre) for each of this rank's sites.
  template <class Visit>
  void for_owned(Visit visit) const {
    const Index first = first_owned();
    for_sites(begin_plane(), end_plane(), [&](const Site &site, Index number, const Vector3d &x) {
      visit(site, number - first, x);
    });
  }

  // Returns the rows of a Field whose sites are not in the concentric region `inner`.
  std::vector<Index> rows_outside(const Region &inner) const;
  // Returns a field whose values are not initialised.
  Field unset() const { return on_huge_pages<Field>(owned(), 3); }
  Field zeros() const {
    Field field = unset();
    field.setZero();
    return field;
  }
  // Copies `values`, a field on the concentric region `other`, to the sites that both regions have.
  // The planes of both regions must have the same owners.
  void overwrite(Field &field, const Region &other, const Field &values) const;
  // Does the same for a new field, which is zero on all other sites.
  Field taken_from(const Region &other, const Field &values) const;
  // Returns the sum of all ranks' entries on each site, and drops entries outside the region. The
  // call is collective.
  Field sum_of(const std::vector<SiteVector> &entries) const;
  std::vector<SiteVector> entries_of(const Field &field) const;
  // Returns the field, extended to every site within `range` of this rank's planes. The call is
  // collective.
  Halo with_halo(const Field &field, double range) const;

 private:
  void find_rows();
  void trim_to_places(int i, int j, int basis, double reach, Row &sites) const;

  ReferenceCrystal crystal_;
  Vector3d centre_;
  double radius_;
  const Communicator *ranks_;
  // Each rank's slab begins at its entry. The first and the last slab have no outer limit.
  std::vector<int> starts_;
  // These bound the first two cell indices, with `high_` excluded.
  std::array<int, 2> low_{}, high_{};
  std::vector<Row> rows_;
  std::vector<Index> plane_firsts_;
};

// Returns the exact distance from x to the nearest place of a site.
double distance_to_sites(const ReferenceCrystal &crystal, const Vector3d &x);

// Multiplies each site's vector by weight(distance of the site from the centre).
template <class Weight>
Field weighted(const Region &region, Field field, Weight weight) {
  region.for_owned([&](const Site &, Index n, const Vector3d &x) {
    field.row(n) *= weight(region.distance(x));
  });
  return field;
}

}  // namespace multipole_bc
