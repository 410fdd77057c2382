#pragma once

#include "model/defect_kind.h"
#include "tasks/settings.h"

// The size and the memory of the plugin's own crystal, whose atoms are the free ones and their
// shell. See docs/method.md, "Growing to a tolerance".
namespace multipole_bc {

// Predicts the number of atoms for a free radius.
double atoms_of_crystal(const DefectKind &kind, double radius);
// Returns the largest free radius whose crystal surely has no more atoms. It may be negative.
double radius_of_crystal(const DefectKind &kind, const Vector3d &centre, double atoms);

// Returns a round value of maxatoms that allows the given number of atoms, with some to spare.
double maxatoms_for(double atoms);

// The memory that a crystal needs and has, in bytes, on the machine that is shortest of it.
struct MemoryCheck {
  double needed = 0.0, available = 0.0;

  bool passes() const { return needed <= available; }
};
// All ranks call this together, and get the same answer.
MemoryCheck check_memory(const DefectKind &kind, double radius, const Communicator &ranks);
// The same for any task, of which this rank needs `bytes`.
MemoryCheck check_memory(double bytes, const Communicator &ranks);

// Throws Failure if the given radius is more than the memory or `maxatoms` allow.
void check_given_radius(const DefectKind &kind, const Settings &settings,
                        const Communicator &ranks);

}  // namespace multipole_bc
