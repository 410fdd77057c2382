#include "model/reading.h"

#include "model/site_cluster.h"
#include "recognise/census.h"

namespace multipole_bc {
namespace {

// Where a dislocation has glided or split, its atoms' own sites are smoother than the nearest ones.
Defect with_core_of(const Model &model, const State &state) {
  const Crystal &crystal = model.crystal();
  const Region &free = model.domain().free;
  const Occupation occupation(model.defect(), free);
  const Field u = free.taken_from(model.domain().coupled, state.u);
  std::vector<Triple> displaced;
  free.for_owned([&](const Site &site, Index n, const Vector3d &) {
    const bool is_far = u.row(n).norm() > core_displacement * crystal.bond_length();
    if (is_far && occupation.type(site, free.first_owned() + n) != Occupation::no_atom) {
      displaced.push_back(as_triple(crystal.place(site)));
    }
  });
  Defect defect = model.defect().with_extras_at(state.extras);
  defect.core = core_among(model.ranks().gather_all(displaced), crystal);
  return defect;
}

}  // namespace

Reading read_atoms(const Model &model, State surroundings, const Atoms &atoms, const Frame &frame) {
  const Region &free = model.domain().free;
  Census census(atoms, frame, model.crystal(), model.ranks());
  census.centre_on(free.centre());
  std::vector<Route::Address> addresses(atoms.count);
  std::vector<std::pair<Index, int>> extras;
  for (Index n = 0; n < atoms.count; ++n) {
    if (census.extra_number(n) >= 0) extras.emplace_back(n, census.extra_number(n));
    const Index number = census.extra_number(n) < 0 ? free.number(census.site(n)) : -1;
    if (number >= 0) addresses[n] = free.address(number);
  }
  Route route(model.ranks(), addresses);
  const Images images(frame.box.edges, frame.box.periodic);
  const Field u = delivered(free, route, [&](Index n) {
    return model.crystal().shortest(
        images.shortest(atoms.position(n) - model.crystal().place(census.site(n))));
  });
  model.domain().coupled.overwrite(surroundings.u, free, u);
  surroundings.extras = census.defect().extra_positions();
  return {model.with(census.defect()), std::move(surroundings), std::move(route),
          std::move(extras)};
}

Reading read_again(const Model &model, State state) {
  if (model.crystal().slip() != nullptr) {
    return {model.with(with_core_of(model, state)), std::move(state), Route(model.ranks(), {}), {}};
  }
  Cluster atoms =
      own_atoms(model.defect().with_extras_at(state.extras), model.domain().coupled, state.u);
  const Atoms view{atoms.size(), atoms.size() > 0 ? atoms.positions.front().data() : nullptr,
                   atoms.types.data()};
  return read_atoms(model, std::move(state), view, {});
}

FreeForces Reading::on_free_atoms(const double *forces) const {
  const auto force_on = [&](Index n) { return Eigen::Map<const Vector3d>(forces + 3 * n); };
  FreeForces result{delivered(model.domain().free, to_free_sites, force_on),
                    Matrix3Xd::Zero(3, state.extras.cols())};
  for (const auto &[atom, number] : extras) result.extras.col(number) = force_on(atom);
  model.ranks().sum_each(result.extras);
  return result;
}

}  // namespace multipole_bc
