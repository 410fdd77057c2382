#include "model/matched_atoms.h"

#include "recognise/census.h"

namespace multipole_bc {

MatchedAtoms match_atoms(const Model &model, State surroundings, const Atoms &atoms,
                         const SampleLayout &layout) {
  const Region &free = model.domain().free;
  Census census(atoms, layout, model.crystal(), model.ranks());
  census.centre_on(free.centre());
  std::vector<Route::Address> addresses(atoms.count);
  std::vector<std::pair<Index, int>> extras;
  for (Index n = 0; n < atoms.count; ++n) {
    if (census.extra_number(n) >= 0) extras.emplace_back(n, census.extra_number(n));
    const Index number = census.extra_number(n) < 0 ? free.number(census.site(n)) : -1;
    if (number >= 0) addresses[n] = free.address(number);
  }
  Route route(model.ranks(), addresses);
  const Images images(layout.box.edges, layout.box.periodic);
  const Field u = delivered(free, route, [&](Index n) {
    return model.crystal().shortest(
        images.shortest(atoms.position(n) - model.crystal().place(census.site(n))));
  });
  model.domain().coupled.overwrite(surroundings.u, free, u);
  surroundings.extras = census.defect().extra_positions();
  return {model.with(census.defect()), std::move(surroundings), std::move(route),
          std::move(extras)};
}

FreeForces MatchedAtoms::on_free_atoms(const double *forces) const {
  const auto force_on = [&](Index n) { return Eigen::Map<const Vector3d>(forces + 3 * n); };
  FreeForces result{delivered(model.domain().free, to_free_sites, force_on),
                    Matrix3Xd::Zero(3, state.extras.cols())};
  for (const auto &[atom, number] : extras) result.extras.col(number) = force_on(atom);
  model.ranks().sum_each(result.extras);
  return result;
}

}  // namespace multipole_bc
