#pragma once

#include <unordered_map>

#include "host/moved_steps.h"
#include "model/model.h"
#include "model/wedge.h"

namespace multipole_bc {

// Tells the type of the atom on each site of a region, given the site and its number there.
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

// The atoms of a region as a cluster in empty space, ready to be evaluated for many displacements.
// It holds the force field's one cluster from its first response on. All ranks call it together.
// See docs/method.md, "Fewer atoms". The potential's steps near the host's shells are moved away.
//
// If the potential has a shortcut, only one atom from each set of equivalent atoms is evaluated.
// With Shortcut::Terms, the sites near the surface or near a hollow are skipped too, and count as
// perfect ones. The forces are then still the energy's slope, and both are exact from one reach
// away from those sites.
//
// Without a shortcut, or if the region repeats, each rank evaluates its own slab of the region
// together with the atoms of other ranks that the slab feels.
class SiteCluster {
 public:
  // The sites within `hollow_radius` are left empty. If a state lacks some of the `symmetry`, the
  // cluster gives that part up.
  SiteCluster(const DefectKind &kind, Defect defect, const Region &region, ForceField &force_field,
              double hollow_radius = 0.0, PointGroup symmetry = {});
  // This is the same for a ball in a host that need not be stable.
  SiteCluster(const Host &host, Defect defect, const Region &ball, ForceField &force_field,
              double hollow_radius = 0.0, PointGroup symmetry = {});
  SiteCluster(const SiteCluster &) = delete;
  SiteCluster &operator=(const SiteCluster &) = delete;

  // Evaluates the potential for displacements on the region and positions of the extra atoms. A
  // region that repeats is stretched along its period by the small `strain`.
  SiteResponse respond(const Field &u, const Matrix3Xd &extras, double strain = 0.0);
  // Lets another cluster be evaluated. The next respond() holds this one again.
  void release() {
    held_.reset();
    if (periodic_) periodic_->release();
  }

 private:
  void place_wedge(const Field &u, const Matrix3Xd &extras);
  void list_slab(const Region::Halo &halo);
  SiteResponse respond_in_slab(const Field &u, const Matrix3Xd &extras, double strain);
  Response evaluate_slab(double strain);

  const Host &host_;
  const DefectKind *kind_ = nullptr;
  Defect defect_;
  const Region &region_;
  ForceField &force_field_;
  std::optional<WithMovedSteps> moved_steps_;  // It is set by the first response.
  double hollow_radius_;
  PointGroup symmetry_;
  std::optional<Shortcut> shortcut_;
  std::optional<Wedge> wedge_;
  // The slab is evaluated if there is no wedge. Each of its sites has a place and a number.
  Cluster slab_;
  std::vector<std::pair<Vector3d, Index>> slab_sites_;
  std::unique_ptr<HeldCluster> held_;
  std::unique_ptr<PeriodicCluster> periodic_;
};

// Returns the shortcut that a SiteCluster takes. Two responses of a surface can be compared only if
// they were evaluated with the same shortcut.
Shortcut shortcut_for(const Host &host, ForceField &force_field, const Communicator &ranks);

// The error of a far field's quadrature breaks the symmetry of its state, and no atom could then
// stand for another. This takes that error out of `far`, which lives on `region`.
void give_symmetry_of(const Model &model, const State &state, const Region &region, Field &far);

// Returns this rank's atoms of a region. The first rank also gets the extra atoms, at the end.
Cluster own_atoms(const Defect &defect, const Region &region, const Field &u);

}  // namespace multipole_bc
