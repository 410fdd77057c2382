#include "tasks/crystal_size.h"

#include <algorithm>
#include <cmath>

#include "diagnostics/failure.h"
#include "support/memory.h"

namespace multipole_bc {
namespace {

// Each site of Domain::cluster needs this many bytes for its fields, and for each neighbour in a
// list. Both were measured, and rounded up.
constexpr double bytes_of_fields = 700.0;
constexpr double bytes_of_neighbour = 5.0;
// The solver remembers up to 100 steps of 72 bytes a site, in less than a gigabyte.
constexpr double bytes_of_history = 7200.0;
constexpr double most_history = 1e9;
// Counting more sites than this would itself take time and memory. The limit is a round guess.
constexpr double most_counted = 1e8;
// A bisection of this many steps is good to 1e-9 of the radius.
constexpr int bisections = 30;
// A radius whose crystal has too many sites is cut in steps of this many atomic spacings. The value
// was chosen by trial.
constexpr double trimming_step = 0.01;

// Returns the radius at which `is_within` stops being true, by bisection.
template <class Test>
double largest_radius_that(double step, Test is_within) {
  double radius = 0.0;
  while (is_within(step)) step *= 2.0;
  for (int halvings = 0; halvings < bisections; ++halvings) {
    step *= 0.5;
    if (is_within(radius + step)) radius += step;
  }
  return radius;
}

double bytes_of_crystal(const DefectKind &kind, double radius) {
  const Host &host = kind.host();
  const double sites =
      kind.medium()->sites_within(Domain::source_radius(host, radius) + Domain::shell_width(host));
  const double of_green = kind.rules().bytes_of_green_function;
  const double neighbours =
      4.0 / 3.0 * pi * std::pow(host.range.cutoff / host.crystal.spacing(), 3);
  return sites * (bytes_of_fields + of_green * host.crystal.sublattices() +
                  bytes_of_neighbour * neighbours) +
         std::min(most_history, bytes_of_history * atoms_of_crystal(kind, radius));
}

}  // namespace

double atoms_of_crystal(const DefectKind &kind, double radius) {
  return kind.medium()->sites_within(radius + Domain::shell_width(kind.host()));
}

double radius_of_crystal(const DefectKind &kind, const Vector3d &centre, double atoms) {
  const ReferenceCrystal &crystal = kind.crystal();
  double outer = largest_radius_that(
      crystal.spacing(), [&](double r) { return kind.medium()->sites_within(r) <= atoms; });
  if (atoms > most_counted) return outer - crystal.spacing() - Domain::shell_width(kind.host());
  while (outer > 0.0 && static_cast<double>(Region(crystal, centre, outer).size()) > atoms) {
    outer -= trimming_step * crystal.spacing();
  }
  return outer - Domain::shell_width(kind.host());
}

double maxatoms_for(double atoms) {
  // The number of atoms is only a prediction, so it gets this margin, which was chosen by trial.
  constexpr double spare = 1.5;
  const double unit = std::pow(10.0, std::floor(std::log10(spare * atoms)) - 1.0);
  return unit * std::ceil(spare * atoms / unit);
}

MemoryCheck check_memory(const DefectKind &kind, double radius, const Communicator &ranks) {
  return check_memory(bytes_of_crystal(kind, radius) / ranks.size(), ranks);
}

MemoryCheck check_memory(double bytes, const Communicator &ranks) {
  struct Need {
    double bytes;
    FreeMemory free;
  };
  const std::vector<Need> all = ranks.gather_all(std::vector<Need>{{bytes, FreeMemory::now()}});
  MemoryCheck tightest{all.front().bytes, all.front().free.in_process};
  for (const Need &one : all) {
    double of_machine = 0.0;
    for (const Need &other : all) {
      if (other.free.machine == one.free.machine) of_machine += other.bytes;
    }
    for (const MemoryCheck &check : {MemoryCheck{of_machine, one.free.on_machine},
                                     MemoryCheck{one.bytes, one.free.in_process}}) {
      if (check.available / check.needed < tightest.available / tightest.needed) tightest = check;
    }
  }
  return tightest;
}

void check_given_radius(const DefectKind &kind, const Settings &settings,
                        const Communicator &ranks) {
  if (!settings.placement.radius) return;
  const double radius = *settings.placement.radius;
  const double atoms = atoms_of_crystal(kind, radius);
  if (const MemoryCheck memory = check_memory(kind, radius, ranks); !memory.passes()) {
    throw Failure(Code::radius_exceeds_memory,
                  {{"radius", Value::length(radius)},
                   {"atoms", Value::count(atoms)},
                   {"gigabytes", Value::number(1e-9 * memory.needed)},
                   {"gigabytes_free", Value::number(1e-9 * memory.available)}});
  }
  if (settings.max_atoms && atoms > *settings.max_atoms) {
    throw Failure(Code::radius_exceeds_maxatoms, {{"radius", Value::length(radius)},
                                                  {"atoms", Value::count(atoms)},
                                                  {"maxatoms", Value::count(*settings.max_atoms)}});
  }
}

}  // namespace multipole_bc
