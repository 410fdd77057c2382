#pragma once

#include "model/line_windows.h"
#include "model/model.h"
#include "model/result.h"

// The dipole of one period of a line, from fields on Domain::sources.
namespace multipole_bc {

// A window's values on those sites.
struct Weights {
  Weights(const LineWindow &window, const Field &places);

  const Field &places;  // across the line, from the centre
  VectorXd values, slopes, curvatures;
};

// With the sublattices relaxed. It lacks the component along the line, which has no far field.
Matrix3d dipole_of_sources(const Model &model, const Weights &weights, const Field &sources);
// The same from the displacements where the window fades. Unlike the sources, they are smooth
// across a dislocation's cut.
Matrix3d dipole_of_field(const Model &model, const Weights &weights, const Field &u);
// That component: the stress along the line that the displacements' strain would give, less the
// true one, whose sum under the window is `stress`. The sublattices give way to the `forces`.
Matrix3d dipole_along_line(const Model &model, const Weights &weights, const Field &u,
                           const Field &forces, double stress);

// A dislocation that has moved has the dipole of the strip that it has slipped. This takes that
// part out of a dipole per length, and returns the move.
Vector3d take_out_glide(const Model &model, Matrix3d &dipole);

}  // namespace multipole_bc
