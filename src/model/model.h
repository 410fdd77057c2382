#pragma once

#include <memory>
#include <optional>

#include "farfield/far_field.h"
#include "lattice/defect.h"
#include "lattice/symmetry.h"

namespace multipole_bc {

// Where the atoms of a model are.
struct State {
  Field u;           // on Domain::coupled; that of a vacant site means nothing
  Matrix3Xd extras;  // positions, on every rank
  Boundary boundary;
};

// The potential's answer on the sites of a region.
struct SiteResponse {
  Field forces;
  VectorXd energies;  // less that of the site in the perfect crystal
  Matrix3Xd extra_forces;
  VectorXd extra_energies;
};

// Forces on the free atoms of a model.
struct FreeForces {
  Field sites;       // on Domain::free
  Matrix3Xd extras;  // on every rank
};

// A defect in a host, a free region around it, and its far field. It never changes, and copies
// share their tables.
class Model {
 public:
  Model(std::shared_ptr<const Medium> medium, Defect defect, const FreeRegion &region,
        const Method &method, const Communicator &ranks, Timers &timers);
  // The same regions, as after atoms have changed sites.
  Model with(Defect defect) const;

  const std::shared_ptr<const Medium> &medium() const { return shared_->medium; }
  const Host &host() const { return medium()->host(); }
  const Crystal &crystal() const { return host().crystal; }
  const Defect &defect() const { return defect_; }
  const Method &method() const { return shared_->method; }
  const FarField &far_field() const { return *shared_->far_field; }
  const Domain &domain() const { return far_field().domain(); }
  const Communicator &ranks() const { return domain().free.ranks(); }
  Timers &timers() const { return *shared_->timers; }

  double atoms_in(const Region &region) const;
  // Of the formation energy, and like it per length for a line. It grows with the number of atoms.
  double round_off() const;
  double noticeable_energy() const { return host().noticeable_energy() / crystal().length(); }
  // H[u] on the free sites. It fills in the vacant sites of `u`, which lives on Domain::coupled.
  Field sources_of(Field &u) const;
  // Fills them in from the boundary's sources.
  Boundary with_moments(Boundary boundary) const;
  // The operations that the host, the defect and the regions have in common.
  PointGroup symmetry() const;
  // Of the perfect Domain::cluster, on Domain::surface_rows(). Evaluated on first use.
  const SiteResponse &surface_at_rest(ForceField &force_field) const;

 private:
  struct Shared {
    std::shared_ptr<const Medium> medium;
    Method method;
    Timers *timers;
    std::unique_ptr<FarField> far_field;
    mutable std::optional<SiteResponse> surface_at_rest;
    mutable Shortcut surface_shortcut = Shortcut::None;  // by which that was evaluated
  };

  std::shared_ptr<const Shared> shared_;
  Defect defect_;
};

}  // namespace multipole_bc
