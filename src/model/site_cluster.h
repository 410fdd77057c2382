#pragma once

#include <unordered_map>

#include "model/model.h"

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

// The atoms of a region, in empty space. Each rank evaluates its slab with enough of its
// neighbours' that its own atoms feel no cut. It holds the force field's one cluster while it
// lives.
class SiteCluster {
 public:
  // Sites within `hollow_radius` are left empty. The states are expected to have `symmetry`.
  SiteCluster(const Host &host, Defect defect, const Region &region, ForceField &force_field,
              double hollow_radius = 0.0, PointGroup symmetry = {});

  SiteResponse respond(const Field &u, const Matrix3Xd &extras);
  // Lets another cluster be evaluated. The next respond() holds this one again.
  void release() { held_.reset(); }

 private:
  const Host &host_;
  Defect defect_;
  const Region &region_;
  ForceField &force_field_;
  double hollow_radius_;
  PointGroup symmetry_;
  std::unique_ptr<HeldCluster> held_;
};

// This rank's atoms of a region. The first rank has the extra ones, last.
Cluster own_atoms(const Defect &defect, const Region &region, const Field &u);

}  // namespace multipole_bc
