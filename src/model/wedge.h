#pragma once

#include "lattice/orbits.h"
#include "model/model.h"

namespace multipole_bc {

// One atom of each orbit of a region's, and the atoms around these, as a cluster that a force field
// evaluates by a shortcut. The group may be the identity alone.
class Wedge {
 public:
  struct Plan {
    const Host &host;
    const Defect &defect;
    const Region &region;
    double hollow_radius;
    Shortcut shortcut;
  };

  // The group must map the crystal and the defect onto themselves. The wedge suits states near
  // this one. All members are collective.
  Wedge(const Plan &plan, PointGroup group, const Field &u, const Matrix3Xd &extras);
  Wedge(const Wedge &) = delete;
  Wedge &operator=(const Wedge &) = delete;

  // Whether the group also maps the region and its layers onto themselves. If not, it is of no use.
  bool is_whole() const { return is_whole_; }
  // Whether no atom has gone so far that one which was left out could be its neighbour.
  bool covers(const Field &u, const Matrix3Xd &extras) const;
  // Moves the atoms to the symmetric part of a state, and returns the largest length in the rest.
  double place(const Field &u, const Matrix3Xd &extras);
  const Cluster &cluster() const { return cluster_; }
  SiteResponse unfold(const Response &response) const;

 private:
  enum class Role : std::uint8_t { Empty, Skipped, Evaluated };
  struct Atom {
    Site site;
    Orbits::Link link;
  };

  Role role_at(double distance) const;
  double farthest_move(const Field &u, const Matrix3Xd &extras) const;
  void link_owned_sites();
  void choose_extras(const Matrix3Xd &extras);
  std::vector<char> sites_in_range() const;
  void gather_atoms();
  MatrixXd to_images(const MatrixXd &of_originals) const;
  Index first_site_atom() const { return static_cast<Index>(own_extras_.size()); }

  Plan plan_;
  PointGroup group_;
  Orbits orbits_;
  bool is_whole_ = true;
  double allowed_move_ = 0.0;
  std::vector<Orbits::Link> owned_links_;
  std::vector<Index> vacant_rows_;   // sorted
  std::vector<Role> roles_;          // of the kept orbits
  std::vector<int> sublattices_;     // likewise
  std::vector<Site> anchors_;        // the site nearest to each extra atom
  std::vector<Index> first_extras_;  // of each extra atom's orbit
  // The cluster has the extra atoms that this rank evaluates, the sites, and the other extra atoms.
  std::vector<Index> own_extras_, other_extras_;
  std::vector<Atom> atoms_;
  Cluster cluster_;
};

// Those operations that map the crystal and the defect onto themselves to round-off, and the extra
// atoms to within `slack`. The identity is always among them.
PointGroup exact_subgroup(const PointGroup &group, const Crystal &crystal, const Defect &defect,
                          const Matrix3Xd &extras, double slack);

}  // namespace multipole_bc
