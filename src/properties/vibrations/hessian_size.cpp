#include "properties/vibrations/hessian_size.h"

#include "lattice/irreducible_parts.h"
#include "properties/vibrations/green_table.h"
#include "properties/vibrations/hessian_change.h"

namespace multipole_bc {
namespace {

// A Hessian grows by itself to this many bytes on a rank, which takes a few minutes. A `maxatoms`
// above its default raises the limit in proportion.
constexpr double default_most_bytes = 2.5e9;
// A determinant holds this many dense matrices. The fraction is for its panels.
constexpr double dense_matrices = 3.2;
// The rows of V are held once, and in part a second time.
constexpr double copies_of_rows = 2.0;
// A radius is cut by this factor at a time, until it is allowed.
constexpr double shrinking = 0.98;

}  // namespace

HessianSize::HessianSize(const SolvedDefect &solved, const PointGroup &group)
    : solved_(solved), operations_(static_cast<double>(group.size())) {
  for (const IrreduciblePart &part : irreducible_parts(group)) {
    largest_fraction_ = std::max(largest_fraction_, part.fraction);
    ++blocks_;
  }
}

double HessianSize::bytes(double radius, bool has_block) const {
  const Medium &medium = *solved_.model().medium();
  const double atoms = medium.sites_within(radius) + double(solved_.model().defect().extras.size());
  const double couplings = atoms / operations_ * medium.sites_within(medium.host().range.reach);
  const double block = has_block ? 3.0 * atoms * largest_fraction_ : 0.0;
  return dense_matrices * sizeof(double) * block * block +
         copies_of_rows * sizeof(Coupling) * couplings +
         GreenTable::bytes(medium.host().crystal, 2.0 * radius);
}

MemoryCheck HessianSize::memory(double radius) const {
  const Communicator &ranks = solved_.model().ranks();
  return check_memory(bytes(radius, ranks.rank() < blocks_), ranks);
}

bool HessianSize::fits(double radius) const { return memory(radius).passes(); }

double HessianSize::maxatoms_needed(double radius) const {
  const double for_bytes = Settings::default_max_atoms * bytes(radius, true) / default_most_bytes;
  return std::max(atoms_of_crystal(solved_.model().kind(), radius),
                  for_bytes > Settings::default_max_atoms ? for_bytes : 0.0);
}

std::optional<double> HessianSize::allowed(double least, double wanted) const {
  double radius = wanted;
  while (radius >= least &&
         (maxatoms_needed(radius) > solved_.settings.most_atoms() || !fits(radius)))
    radius *= shrinking;
  return radius >= least ? std::optional(radius) : std::nullopt;
}

void HessianSize::check_fits(double radius) const {
  const MemoryCheck check = memory(radius);
  if (check.passes()) return;
  throw Failure(
      Code::hessian_exceeds_memory,
      {{"atoms", Value::count(std::round(solved_.model().medium()->sites_within(radius)))},
       {"gigabytes", Value::number(1e-9 * check.needed)},
       {"gigabytes_free", Value::number(1e-9 * check.available)},
       {"has_several_ranks", Value::flag(solved_.model().ranks().size() > 1)}});
}

}  // namespace multipole_bc
