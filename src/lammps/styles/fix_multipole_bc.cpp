#include "lammps/styles/fix_multipole_bc.h"

#include <cstring>
#include <limits>

#include "atom.h"
#include "citeme.h"
#include "comm.h"
#include "io/citation.h"
#include "io/restart.h"
#include "lammps/deck.h"
#include "lammps/messages.h"
#include "lammps/styles/controller.h"
#include "lammps/styles/restrictions.h"
#include "update.h"

namespace multipole_bc {

FixMultipoleBC::FixMultipoleBC(LAMMPS_NS::LAMMPS *lammps, int argc, char **argv)
    : Fix(lammps, argc, argv) {
  reporting_errors(lmp, [&] {
    FixArguments arguments = FixArguments::parse({argv + 3, argv + argc});
    arguments.settings.units = units_of(lmp);
    check_fix_can_exist(lmp, *this, arguments.settings);
    controller_ = std::make_unique<Controller>(lmp, *this, arguments);
  });
  if (lmp->citeme != nullptr) lmp->citeme->add(citation);
  scalar_flag = vector_flag = global_freq = 1;
  size_vector = count_of_outputs();
  extscalar = extvector = 0;  // They are totals, also under thermo_modify norm yes.
  energy_global_flag = 1;
  peratom_flag = peratom_freq = 1;
  size_peratom_cols = AtomStore::columns;
  maxexchange = AtomStore::packed_size;
  create_attribute = restart_global = force_reneighbor = 1;
  next_reneighbor = -1;
  FixMultipoleBC::grow_arrays(atom->nmax);
  atom->add_callback(LAMMPS_NS::Atom::GROW);
}

FixMultipoleBC::~FixMultipoleBC() { atom->delete_callback(id, LAMMPS_NS::Atom::GROW); }

int FixMultipoleBC::setmask() {
  using namespace LAMMPS_NS::FixConst;
  return PRE_EXCHANGE | MIN_PRE_EXCHANGE | POST_NEIGHBOR | MIN_POST_NEIGHBOR | POST_INTEGRATE |
         PRE_REVERSE | MIN_PRE_REVERSE | POST_RUN;
}

void FixMultipoleBC::init() {
  // Commands such as write_restart initialise too, and need nothing of the fix.
  if (update->whichflag != 0) reporting_errors(lmp, [&] { check_deck_is_covered(lmp); });
  controller_->guard().stand_last();
}

void FixMultipoleBC::setup_pre_exchange() {
  if (update->whichflag != 0) reporting_errors(lmp, [&] { controller_->begin_run(); });
}

void FixMultipoleBC::setup_post_neighbor() { controller_->after_neighbors(); }
void FixMultipoleBC::post_neighbor() { controller_->after_neighbors(); }
void FixMultipoleBC::min_post_neighbor() { controller_->after_neighbors(); }
void FixMultipoleBC::setup_pre_reverse(int, int) { controller_->after_pair_forces(); }
void FixMultipoleBC::post_integrate() { controller_->hold_atoms_in_place(); }
void FixMultipoleBC::pre_reverse(int, int) { controller_->after_pair_forces(); }
void FixMultipoleBC::min_pre_reverse(int, int) { controller_->after_pair_forces(); }

void FixMultipoleBC::post_run() {
  reporting_errors(lmp, [&] { controller_->end_run(); });
}

double FixMultipoleBC::compute_scalar() {
  return reporting_errors(lmp, [&] { return controller_->run().energy_correction(); });
}

double FixMultipoleBC::compute_vector(int index) {
  return reporting_errors(lmp, [&] { return controller_->run().output(index + 1); });
}

// LAMMPS's record is a byte count and the bytes. It hands back only the bytes, so they begin with
// the count of the numbers that follow.
void FixMultipoleBC::write_restart(FILE *file) {
  Progress progress = controller_->session().save();
  if (comm->me != 0) return;
  std::vector<double> numbers;
  if (progress.shell || progress.cell) numbers = encode(std::move(progress));
  if (numbers.size() >= std::numeric_limits<int>::max() / sizeof(double)) {
    controller_->log().say(Diagnostic(Code::restart_boundary_too_large));
    numbers.clear();
  }
  numbers.insert(numbers.begin(), static_cast<double>(numbers.size()));
  const auto bytes = static_cast<int>(numbers.size() * sizeof(double));
  std::fwrite(&bytes, sizeof(int), 1, file);
  std::fwrite(numbers.data(), sizeof(double), numbers.size(), file);
}

void FixMultipoleBC::restart(char *buffer) {
  double count = 0.0;
  std::memcpy(&count, buffer, sizeof(double));
  if (!(count >= 1.0)) return;
  std::vector<double> numbers(static_cast<std::size_t>(count));
  std::memcpy(numbers.data(), buffer + sizeof(double), numbers.size() * sizeof(double));
  reporting_errors(lmp, [&] { controller_->session().restore(decode(numbers)); });
}

void FixMultipoleBC::grow_arrays(int capacity) {
  array_atom = controller_->atom_store().grow(capacity);
}
void FixMultipoleBC::copy_arrays(int from, int to, int) {
  controller_->atom_store().copy(from, to);
}
void FixMultipoleBC::set_arrays(int index) { controller_->atom_store().reset(index); }

int FixMultipoleBC::pack_exchange(int index, double *buffer) {
  controller_->atom_store().pack(index, buffer);
  return AtomStore::packed_size;
}

int FixMultipoleBC::unpack_exchange(int index, double *buffer) {
  controller_->atom_store().unpack(index, buffer);
  return AtomStore::packed_size;
}

double FixMultipoleBC::memory_usage() {
  return static_cast<double>(atom->nmax) * (AtomStore::packed_size + 1) * sizeof(double);
}

}  // namespace multipole_bc
