#pragma once

#include <memory>
#include <optional>

#include "lattice/defect.h"
#include "lattice/symmetry.h"
#include "model/defect_kind.h"

// A model is a finite problem that stands for a defect in the infinite crystal. See docs/method.md,
// "Regions and symbols". All quantities are Cartesian, in the units of the force field.
namespace multipole_bc {

// Where the atoms of a model are.
struct State {
  // The displacements from the sites' places live on Domain::coupled. That of a vacant site has no
  // physical meaning.
  Field u;
  Matrix3Xd extras;  // Every rank has the positions of all extra atoms.
  Boundary boundary;
};

// The forces and energies that the potential gives, on the sites of a region and on extra atoms.
struct SiteResponse {
  Field forces;
  VectorXd energies;  // Each is counted from the energy of that site in the perfect crystal.
  Matrix3Xd extra_forces;
  VectorXd extra_energies;
};

// Forces on the free atoms of a model.
struct FreeForces {
  Field sites;       // These live on Domain::free.
  Matrix3Xd extras;  // Every rank has all of these.
};

// A defect in a host, with its reference field, a free region around it, and its far field. A model
// never changes, and its copies share their tables. All ranks call its functions together, apart
// from those that only look something up.
class Model {
 public:
  Model(std::shared_ptr<const DefectKind> kind, Defect defect, const FreeRegion &region,
        const Method &method, const Communicator &ranks, Timers &timers);
  // Returns the same regions with another defect, as after atoms have changed sites.
  Model with(Defect defect) const;
  // Returns the same defect in Domain::smaller_by(length).
  Model smaller_by(double length) const;

  const DefectKind &kind() const { return *shared_->kind; }
  // Another model of the same kind is made from this pointer.
  const std::shared_ptr<const DefectKind> &shared_kind() const { return shared_->kind; }
  const std::shared_ptr<const Medium> &medium() const { return kind().medium(); }
  const Host &host() const { return kind().host(); }
  // This is the host's crystal together with the model's reference field.
  const ReferenceCrystal &crystal() const { return kind().crystal(); }
  const Defect &defect() const { return defect_; }
  const Method &method() const { return shared_->method; }
  const FarField &far_field() const { return *shared_->far_field; }
  const Domain &domain() const { return far_field().domain(); }
  const Communicator &ranks() const { return domain().free.ranks(); }
  Timers &timers() const { return *shared_->timers; }

  // Counts the atoms of a region that holds the whole defect.
  double atoms_in(const Region &region) const;
  // Returns the round-off of the formation energy, which grows with the number of atoms. For a line
  // this and the next are per length.
  double round_off() const;
  double noticeable_energy() const { return host().noticeable_energy() / crystal().length(); }
  // Returns H[u] on the free sites. It fills in the vacant sites of `u`, which lives on
  // Domain::coupled.
  Field sources_of(Field &u) const;
  // Returns the boundary with the moments of its sources filled in.
  Boundary with_moments(Boundary boundary) const;
  // Returns the operations that the host, the defect and the regions have in common.
  PointGroup symmetry() const;
  // Returns the response of Domain::cluster to `u`, which has the model's symmetry. It is right
  // only on Domain::surface_rows(), since the sites that those do not feel are left out.
  SiteResponse respond_at_surface(const Field &u, ForceField &force_field) const;
  // Returns those rows alone for the perfect crystal at rest. They are evaluated on first use.
  const SiteResponse &surface_at_rest(ForceField &force_field) const;

 private:
  struct Shared {
    std::shared_ptr<const DefectKind> kind;
    Method method;
    Timers *timers;
    std::unique_ptr<FarField> far_field;
    mutable std::optional<SiteResponse> surface_at_rest;
    mutable Shortcut surface_shortcut = Shortcut::None;  // The surface was evaluated with it.
  };

  std::shared_ptr<const Shared> shared_;
  Defect defect_;
};

}  // namespace multipole_bc
