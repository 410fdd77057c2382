#pragma once

#include <unordered_map>

#include "model/model.h"
#include "model/repeated_cluster.h"
#include "model/wedge.h"

namespace multipole_bc {

// Which atom each site holds.
class Occupation {
 public:
  static constexpr int no_atom = 0;

  Occupation(const Defect &defect, const Region &region);
  int type(const Site &site, Index number) const {
    const auto other = other_types_.find(number);
    return other != other_types_.end() ? other->second : host_types_[site.basis];
  }

 private:
  std::vector<int> host_types_;
  std::unordered_map<Index, int> other_types_;
};

// The atoms of a region, in empty space. It holds the force field's one cluster from its first
// answer on.
//
// If the potential has a shortcut, only one atom of each orbit is evaluated. With Shortcut::Terms
// the sites by the surface, or by a hollow, are skipped too, and count as perfect ones. The forces
// are still the energy's slope, and a reach away from there they and the energies are exact.
// Otherwise each rank evaluates its slab with enough of its neighbours' that it feels no cut. So it
// does for a line, whose slab is repeated along it.
class SiteCluster {
 public:
  // Sites within `hollow_radius` are left empty. What a state lacks of `symmetry` is given up.
  SiteCluster(const Host &host, Defect defect, const Region &region, ForceField &force_field,
              double hollow_radius = 0.0, PointGroup symmetry = {});
  SiteCluster(const SiteCluster &) = delete;
  SiteCluster &operator=(const SiteCluster &) = delete;

  // A line can be stretched by a small `strain`.
  SiteResponse respond(const Field &u, const Matrix3Xd &extras, double strain = 0.0);
  // Lets another cluster be evaluated. The next respond() holds this one again.
  void release() {
    held_.reset();
    line_.reset();
  }

 private:
  void place_wedge(const Field &u, const Matrix3Xd &extras);
  void list_slab(const Region::Halo &halo);
  SiteResponse respond_in_slab(const Field &u, const Matrix3Xd &extras, double strain);
  Response evaluate_slab(double strain);

  const Host &host_;
  Defect defect_;
  const Region &region_;
  ForceField &force_field_;
  double hollow_radius_;
  PointGroup symmetry_;
  std::optional<Shortcut> shortcut_;
  std::optional<Wedge> wedge_;
  // Without a shortcut: the cluster, and the place and number of each of its sites.
  Cluster slab_;
  std::vector<std::pair<Vector3d, Index>> slab_sites_;
  std::unique_ptr<HeldCluster> held_;
  std::optional<RepeatedCluster> line_;
};

// The one that a SiteCluster takes. Two answers for a surface agree only if they have the same.
Shortcut shortcut_for(const Host &host, ForceField &force_field, const Communicator &ranks);

// A far field lacks the symmetry of its state by the error of its quadrature, and no atom could
// then stand for another. This takes that part out of `far`, which lives on `region`.
void give_symmetry_of(const Model &model, const State &state, const Region &region, Field &far);

// This rank's atoms of a region. The first rank has the extra ones, last.
Cluster own_atoms(const Defect &defect, const Region &region, const Field &u);

}  // namespace multipole_bc
