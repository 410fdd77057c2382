#pragma once

#include "model/defect_kind.h"
#include "tasks/settings.h"

// How large the plugin's own crystal may be. Its atoms are the free ones and their shell.
namespace multipole_bc {

double atoms_of_crystal(const DefectKind &kind, double radius);
// The largest radius whose crystal surely has no more atoms. It may be negative.
double radius_of_crystal(const DefectKind &kind, const Vector3d &centre, double atoms);

// A round value of maxatoms that allows a crystal of about so many atoms, with some to spare.
double maxatoms_for(double atoms);

// On the machine that is shortest of memory, in bytes.
struct MemoryCheck {
  double needed = 0.0, available = 0.0;

  bool passes() const { return needed <= available; }
};
MemoryCheck check_memory(const DefectKind &kind, double radius, const Communicator &ranks);

// Throws Failure if the given radius is more than the memory or `maxatoms` allow.
void check_given_radius(const DefectKind &kind, const Settings &settings,
                        const Communicator &ranks);

}  // namespace multipole_bc
