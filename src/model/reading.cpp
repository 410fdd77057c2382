#include "model/reading.h"

#include "recognise/census.h"

namespace multipole_bc {

Reading read_atoms(const Model &model, State surroundings, const Atoms &atoms, const Frame &frame) {
  const Region &free = model.domain().free;
  Census census(atoms, frame, model.crystal(), model.ranks());
  census.centre_on(free.centre());
  std::vector<Route::Address> addresses(atoms.count);
  for (Index n = 0; n < atoms.count; ++n) {
    const Index number = census.extra_number(n) < 0 ? free.number(census.site(n)) : -1;
    if (number >= 0) addresses[n] = free.address(number);
  }
  Route route(model.ranks(), addresses);
  const Images images(frame.box.edges, frame.box.periodic);
  const std::vector<Triple> displacements = route.deliver<Triple>([&](Index n) {
    return as_triple(images.shortest(atoms.position(n) - model.crystal().position(census.site(n))));
  });
  Field u = free.zeros();
  for (std::size_t n = 0; n < displacements.size(); ++n) {
    u.row(route.entries()[n]) = as_vector(displacements[n]);
  }
  model.domain().coupled.overwrite(surroundings.u, free, u);
  surroundings.extras = census.defect().extra_positions();
  return {model.with(census.defect()), std::move(surroundings), std::move(route)};
}

}  // namespace multipole_bc
