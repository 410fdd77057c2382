#pragma once

#include "tasks/relax.h"

// The atoms on which the Hessian is measured. See docs/rates_method.md, "The Hessian".
namespace multipole_bc {

// A ball of a relaxed crystal, of which every rank has all. A node is a site, vacant or not, or an
// extra atom. The sites come first, in the order of their Region.
class Nodes {
 public:
  // A set of nodes that the symmetry maps onto each other.
  struct Orbit {
    double radius = 0.0;
    std::vector<int> members;
    std::vector<int> operations;  // Each takes the first member to the member in the same place.
    std::vector<int> stabiliser;  // These operations leave the first member where it is.

    int first() const { return members.front(); }
  };
  // Where a node is among the orbits. Both numbers are negative beyond the ball's radius.
  struct Place {
    int orbit = -1, member = -1;
  };

  // The orbits fill `radius`, and the other nodes are all that act on those. The free region of
  // `relaxed` must be about as wide as that radius. The call is collective.
  Nodes(const RelaxedCrystal &relaxed, PointGroup group, double radius);

  const PointGroup &group() const { return group_; }
  // The orbits are sorted by their radius.
  const std::vector<Orbit> &orbits() const { return orbits_; }
  std::size_t orbits_within(double radius) const;

  int size() const { return static_cast<int>(types_.size()); }
  bool is_site(int node) const { return node < sites_.size(); }
  bool is_vacant(int node) const;
  const Site &site(int node) const { return site_of_[node]; }
  int type(int node) const { return types_[node]; }
  // The positions are those of the relaxed atoms, from the centre.
  const std::vector<Vector3d> &positions() const { return positions_; }
  // The vacant sites have the displacements that leave no source on them.
  const Field &displacements() const { return u_; }
  const Place &place(int node) const { return places_[node]; }
  // Returns the node that an operation takes `node` to. At the very surface it may return -1.
  int image(int operation, int node) const { return images_(node, operation); }
  // Returns the node at the end of a bond that is given for cell zero, or -1 if there is none.
  int neighbour(int node, const Site &to) const {
    return static_cast<int>(sites_.number({site(node).cell + to.cell, to.basis}));
  }

 private:
  void find_orbits(const std::vector<double> &radii, double radius);

  Region sites_;
  PointGroup group_;
  std::vector<Site> site_of_;
  std::vector<int> types_;
  std::vector<Vector3d> positions_;
  Field u_;
  Eigen::MatrixXi images_;
  std::vector<Orbit> orbits_;
  std::vector<Place> places_;
};

}  // namespace multipole_bc
