#include "clients/sample_forces.h"

#include "model/matched_atoms.h"

namespace multipole_bc {
namespace {

template <class VectorOf>
Field on_sites(const Model &model, const Route &route, VectorOf vector_of) {
  return delivered(model.domain().coupled, route, vector_of);
}

// Calls receive(atom, its site's row of `field`) for each atom.
template <class Receive>
void from_sites(const Route &route, const Field &field, Receive receive) {
  route.fetch<Triple>([&](Index row) { return as_triple(field.row(row)); },
                      [&](Index n, const Triple &value) { receive(n, as_vector(value)); });
}

// Calls visit(atom, its number among the extra atoms) for each of this rank's extra atoms.
template <class Visit>
void for_extras(const Model &model, const Sample &sample, Visit visit) {
  const Index sites = model.domain().coupled.size();
  for (Index n = 0; n < sample.atoms.count && !model.defect().extras.empty(); ++n) {
    if (sample.records[n].slot >= sites) visit(n, sample.records[n].slot - sites);
  }
}

template <class VectorOf>
Matrix3Xd on_extras(const Model &model, const Sample &sample, VectorOf vector_of) {
  Matrix3Xd vectors = Matrix3Xd::Zero(3, static_cast<Index>(model.defect().extras.size()));
  for_extras(model, sample,
             [&](Index n, Index extra) { vectors.col(extra) = vector_of(n, extra); });
  model.ranks().sum_each(vectors);
  return vectors;
}

}  // namespace

State state_of(const Sample &sample, const Model &model) {
  return {on_sites(model, sample.route(model.domain()),
                   [&](Index n) { return sample.displacement(n); }),
          on_extras(model, sample,
                    [&](Index n, Index extra) -> Vector3d {
                      const Vector3d &near = model.defect().extras[extra].position;
                      return near + sample.images.shortest(sample.atoms.position(n) - near);
                    }),
          {}};
}

bool symmetrise_forces(const Sample &sample, const Model &model, const Symmetriser &symmetriser,
                       Eigen::Ref<Matrix3Xd> forces) {
  // The round-off of the positions leaves forces of up to this share of the force scale.
  constexpr double round_off = 1e-11;
  const Route route = sample.route(model.domain());
  const Field sites = on_sites(model, route, [&](Index n) { return forces.col(n); });
  const Matrix3Xd extras = on_extras(model, sample, [&](Index n, Index) { return forces.col(n); });
  Field even_sites = sites;
  Matrix3Xd even_extras = extras;
  symmetriser.apply(even_sites);
  symmetriser.apply(even_extras);
  const double change =
      std::max(largest_entry(even_sites - sites), largest_entry(even_extras - extras));
  if (model.ranks().max(change) > round_off * model.host().force_scale()) return false;
  from_sites(route, even_sites, [&](Index n, const Vector3d &force) { forces.col(n) = force; });
  for_extras(model, sample, [&](Index n, Index extra) { forces.col(n) = even_extras.col(extra); });
  return true;
}

const Route &SampleForces::route() {
  if (!route_ || arrangement_ != loop_.arrangement()) {
    route_ = loop_.sample().route(model_.domain());
    arrangement_ = loop_.arrangement();
  }
  return *route_;
}

void SampleForces::place(const State &state) {
  const Sample sample = loop_.sample();
  from_sites(route(), state.u, [&](Index n, const Vector3d &u) { sample.place(n, u); });
  for_extras(model_, sample, [&](Index n, Index extra) {
    sample.place(
        n, sample.images.shortest(state.extras.col(extra) - as_vector(sample.records[n].site)));
  });
}

Forces SampleForces::forces_at(State &state) {
  place(state);
  note_(state);
  const double energy = loop_.compute_forces();
  const Sample sample = loop_.sample();
  if (sample.box.has_walls()) {
    state.u = on_sites(model_, route(), [&](Index n) { return sample.displacement(n); });
  }
  return {on_sites(model_, route(), [&](Index n) { return sample.force(n); }),
          on_extras(model_, sample, [&](Index n, Index) { return sample.force(n); }), energy};
}

}  // namespace multipole_bc
