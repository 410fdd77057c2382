#pragma once

#include <optional>

#include "recognise/census.h"

namespace multipole_bc {

struct FreeRegion {
  Vector3d centre = Vector3d::Zero();
  double radius = 0.0;
};

// Fails early for a sample that no lattice could make large enough.
void check_sample_size(const Matrix3Xd &positions, const Frame &frame, double cutoff,
                       const std::optional<double> &radius, const Communicator &ranks);

// Fills in what the user left open and centres `census` there. Throws Failure if the shell or the
// defect does not fit. `middle` is the middle of the sample.
FreeRegion choose_free_region(Census &census, const Crystal &crystal, const Frame &frame,
                              const Vector3d &middle, double cutoff,
                              const std::optional<Vector3d> &centre,
                              const std::optional<double> &radius);

}  // namespace multipole_bc
