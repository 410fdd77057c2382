#include "lammps/styles/atom_store.h"

#include <cstring>

#include "atom.h"
#include "lammps/deck.h"

namespace multipole_bc {

static_assert(sizeof(AtomRecord) % sizeof(double) == 0 && std::is_trivially_copyable_v<AtomRecord>);

double **AtomStore::grow(int capacity) {
  const auto size = static_cast<std::size_t>(std::max(capacity, 1));
  records_.resize(size);
  values_.resize(size);
  rows_.resize(size);
  for (std::size_t n = 0; n < size; ++n) rows_[n] = values_[n].data();
  return rows_.data();
}

void AtomStore::copy(int from, int to) {
  records_[to] = records_[from];
  values_[to] = values_[from];
}

void AtomStore::reset(int atom) {
  records_[atom] = {};
  values_[atom] = {};
}

void AtomStore::pack(int atom, double *buffer) const {
  std::copy(values_[atom].begin(), values_[atom].end(), buffer);
  std::memcpy(buffer + columns, &records_[atom], sizeof(AtomRecord));
}

void AtomStore::unpack(int atom, const double *buffer) {
  std::copy_n(buffer, columns, values_[atom].begin());
  std::memcpy(static_cast<void *>(&records_[atom]), buffer + columns, sizeof(AtomRecord));
}

Sample AtomStore::sample(const double *forces) {
  const LAMMPS_NS::Atom &atom = *lmp_->atom;
  const bool is_empty = atom.nlocal == 0;
  if (forces == nullptr && !is_empty) forces = atom.f[0];
  return {{atom.nlocal, is_empty ? nullptr : atom.x[0], atom.type},
          forces,
          records_.data(),
          box_of(lmp_)};
}

void AtomStore::refresh_columns(bool less_far_field, const Eigen::Affine3d &deformation) {
  const Sample own = sample();
  for (Index n = 0; n < own.atoms.count; ++n) {
    Vector3d u =
        own.images.shortest(own.atoms.position(n) - deformation * as_vector(records_[n].site));
    if (less_far_field) u -= as_vector(records_[n].pinned);
    values_[n] = {u.x(), u.y(), u.z(), records_[n].is_clamped ? 1.0 : 0.0};
  }
}

}  // namespace multipole_bc
