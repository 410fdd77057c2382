#include "lammps/styles/saved_atoms.h"

#include <algorithm>

#include "atom.h"
#include "domain.h"

namespace multipole_bc {

SavedAtoms::SavedAtoms(LAMMPS_NS::LAMMPS *lmp, const Communicator &ranks)
    : lmp_(lmp),
      ranks_(ranks),
      low_(lmp->domain->boxlo),
      high_(lmp->domain->boxhi),
      tilt_(lmp->domain->xy, lmp->domain->xz, lmp->domain->yz) {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  const Route route = to_keepers();
  const std::vector<Place> places = route.deliver<Place>([&](Index n) {
    return Place{atom.image[n], as_triple(Vector3d(atom.x[n])), as_triple(Vector3d(atom.v[n]))};
  });
  for (std::size_t n = 0; n < places.size(); ++n) kept_[route.entries()[n]] = places[n];
}

Route SavedAtoms::to_keepers() const {
  const LAMMPS_NS::Atom &atom = *lmp_->atom;
  std::vector<Route::Address> addresses(atom.nlocal);
  for (int n = 0; n < atom.nlocal; ++n) {
    addresses[n] = {static_cast<int>(atom.tag[n] % ranks_.size()), atom.tag[n]};
  }
  return {ranks_, addresses};
}

void SavedAtoms::restore() const {
  const Route route = to_keepers();
  // If a fix has made atoms meanwhile, there is no state to go back to.
  const auto is_new = [&](std::int64_t id) { return kept_.count(id) == 0; };
  if (ranks_.any(std::any_of(route.entries().begin(), route.entries().end(), is_new))) return;
  std::vector<Place> places;
  for (const std::int64_t id : route.entries()) places.push_back(kept_.at(id));
  LAMMPS_NS::Atom &atom = *lmp_->atom;
  route.answer(std::move(places), [&](Index n, const Place &place) {
    std::copy(place.position.begin(), place.position.end(), atom.x[n]);
    std::copy(place.velocity.begin(), place.velocity.end(), atom.v[n]);
    atom.image[n] = static_cast<LAMMPS_NS::imageint>(place.image);
  });
  LAMMPS_NS::Domain &box = *lmp_->domain;
  std::copy(low_.begin(), low_.end(), box.boxlo);
  std::copy(high_.begin(), high_.end(), box.boxhi);
  box.xy = tilt_[0];
  box.xz = tilt_[1];
  box.yz = tilt_[2];
  box.set_global_box();
  box.set_local_box();
}

}  // namespace multipole_bc
