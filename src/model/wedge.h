#pragma once

#include "lattice/orbits.h"
#include "model/model.h"

namespace multipole_bc {

// The irreducible wedge of a region's atoms, as a cluster that a force field evaluates by a
// shortcut. It has one atom from each orbit, which is a set of atoms that a point group makes
// equivalent, and the neighbours of those atoms. The group may be the identity alone. See
// docs/method.md, "Fewer atoms".
class Wedge {
 public:
  // The arguments are those of the SiteCluster.
  struct Plan {
    const Host &host;
    const Defect &defect;
    const Region &region;
    double hollow_radius;
    Shortcut shortcut;
  };

  // The group must map the crystal and the defect onto themselves. The wedge suits states near the
  // given one. All ranks call each function together.
  Wedge(const Plan &plan, PointGroup group, const Field &u, const Matrix3Xd &extras);
  Wedge(const Wedge &) = delete;
  Wedge &operator=(const Wedge &) = delete;

  // Whether the group also maps the region and its layers onto themselves. If it does not, the
  // wedge must not be used.
  bool is_whole() const { return is_whole_; }
  // Whether the wedge still has all the neighbours that its atoms could have in this state.
  bool covers(const Field &u, const Matrix3Xd &extras) const;
  // Moves the atoms to the symmetric part of a state, and returns the most that any atom of the
  // state is off that part.
  double place(const Field &u, const Matrix3Xd &extras);
  const Cluster &cluster() const { return cluster_; }
  // Turns the response of cluster() into that of the whole region.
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
  std::vector<Index> vacant_rows_;   // These are sorted.
  std::vector<Role> roles_;          // Each orbit that this rank keeps has a role.
  std::vector<int> sublattices_;     // Each such orbit has a sublattice.
  std::vector<Site> anchors_;        // Each extra atom has a nearest site.
  std::vector<Index> first_extras_;  // Each extra atom's orbit has a first atom.
  // The cluster has the extra atoms that this rank evaluates, the sites, and the other extra atoms.
  std::vector<Index> own_extras_, other_extras_;
  std::vector<Atom> atoms_;
  Cluster cluster_;
};

// Returns the operations that map the crystal and the defect onto themselves to round-off, and the
// extra atoms to within the length `slack`. The identity is always among them.
PointGroup exact_subgroup(const PointGroup &group, const Crystal &crystal, const Defect &defect,
                          const Matrix3Xd &extras, double slack);

}  // namespace multipole_bc
