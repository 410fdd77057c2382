#pragma once

#include <vector>

#include "lattice/reference_crystal.h"
#include "parallel/communicator.h"
#include "parallel/route.h"
#include "support/packs.h"

namespace multipole_bc {

// A vector on each of the sites of a region that this rank owns.
using Field = Eigen::MatrixX3d;

// An entry of a field that belongs to no region, on any rank.
struct SiteVector {
  Site site;
  Triple value;
};

// Where the free atoms are.
struct FreeRegion {
  Vector3d centre = Vector3d::Zero();
  double radius = 0.0;
};

// The lattice sites within a radius of a centre. They are numbered plane by plane (first cell
// index), in rows along the third cell vector, and each rank owns a slab of whole planes.
// The shape is a ball, or around a line one period of a cylinder. A dislocation's sites count by
// their places.
class Region {
 public:
  struct Row {
    int begin = 0, end = 0;  // third cell index
    Index first = 0;         // number of the site at `begin`
  };
  // A field on this rank's planes and some more; its first row belongs to site number `first`.
  struct Halo {
    Field values;
    Index first;
    int begin_plane, end_plane;
  };

  Region(ReferenceCrystal crystal, const Vector3d &centre, double radius,
         const Communicator &ranks = Communicator::alone());
  // In a perfect crystal, with no reference field.
  Region(Crystal perfect, const Vector3d &centre, double radius,
         const Communicator &ranks = Communicator::alone())
      : Region(ReferenceCrystal(std::move(perfect)), centre, radius, ranks) {}
  // A concentric region whose planes have the same owners.
  Region resized(double radius) const;

  const ReferenceCrystal &crystal() const { return crystal_; }
  const Communicator &ranks() const { return *ranks_; }
  const Vector3d &centre() const { return centre_; }
  double radius() const { return radius_; }
  // Of a point at `x` from the centre, in the sense of radius().
  double distance(const Vector3d &x) const { return crystal_.across(x).norm(); }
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

  // Along a line, j may be that of any period.
  Row row(int i, int j, int basis) const {
    if (crystal_.line()) j = wrapped(j, high_[1]);
    if (i < low_[0] || i >= high_[0] || j < low_[1] || j >= high_[1]) return {};
    return rows_[(Index{i - low_[0]} * (high_[1] - low_[1]) + j - low_[1]) *
                     crystal_.sublattices() +
                 basis];
  }
  Index number(const Site &site) const;        // negative outside the region
  Index owned_number(const Site &site) const;  // row in a Field; negative if not this rank's
  Route::Address address(Index number) const;

  // visit(i, j, basis, row) for the rows that hold sites, in the given planes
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
  // visit(site, number, position from the centre) in the given planes
  template <class Visit>
  void for_sites(int begin_plane, int end_plane, Visit visit) const {
    for_rows(begin_plane, end_plane, [&](int i, int j, int b, const Row &sites) {
      for (int k = sites.begin; k < sites.end; ++k) {
        const Site site{{i, j, k}, b};
        visit(site, sites.first + k - sites.begin, Vector3d(crystal_.position(site) - centre_));
      }
    });
  }

  // visit(site, row in a Field, position from the centre)
  template <class Visit>
  void for_owned(Visit visit) const {
    const Index first = first_owned();
    for_sites(begin_plane(), end_plane(), [&](const Site &site, Index number, const Vector3d &x) {
      visit(site, number - first, x);
    });
  }

  // Those of a Field whose sites a concentric region lacks.
  std::vector<Index> rows_outside(const Region &inner) const;
  Field unset() const { return on_huge_pages<Field>(owned(), 3); }
  Field zeros() const {
    Field field = unset();
    field.setZero();
    return field;
  }
  // Copies the values of a concentric region on the sites that both have.
  void overwrite(Field &field, const Region &other, const Field &values) const;
  Field taken_from(const Region &other, const Field &values) const;
  // The sum of all ranks' entries on each site. Those outside the region are dropped.
  Field sum_of(const std::vector<SiteVector> &entries) const;
  std::vector<SiteVector> entries_of(const Field &field) const;
  // Adds every site within `range` of this rank's planes.
  Halo with_halo(const Field &field, double range) const;

 private:
  void find_rows();
  void trim_to_places(int i, int j, int basis, double reach, Row &sites) const;

  ReferenceCrystal crystal_;
  Vector3d centre_;
  double radius_;
  const Communicator *ranks_;
  std::vector<int> starts_;  // each rank's first plane, open-ended at both sides
  std::array<int, 2> low_{}, high_{};
  std::vector<Row> rows_;
  std::vector<Index> plane_firsts_;
};

// From any point to the place of the nearest site.
double distance_to_sites(const ReferenceCrystal &crystal, const Vector3d &x);

// Each row times weight(its distance from the centre).
template <class Weight>
Field weighted(const Region &region, Field field, Weight weight) {
  region.for_owned([&](const Site &, Index n, const Vector3d &x) {
    field.row(n) *= weight(region.distance(x));
  });
  return field;
}

}  // namespace multipole_bc
