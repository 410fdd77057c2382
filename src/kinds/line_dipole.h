#pragma once

#include "kinds/line_windows.h"
#include "model/model.h"

// The elastic dipole of one period of a line, from fields on Domain::sources. It is the relaxed-ion
// dipole, and has the unit of energy. See docs/line_method.md, "The dipole". All ranks call a
// function together if it takes a Model.
namespace multipole_bc {

// A window's values and its radial derivatives on the sites of Domain::sources.
struct WindowWeights {
  WindowWeights(const LineWindow &window, const Field &places);

  const Field &places;  // These are the sites' places across the line, from the centre.
  VectorXd values, slopes, curvatures;
};

// Returns the first moment of the sources under a window. It lacks the component along the line,
// which has no far field.
Matrix3d dipole_of_sources(const Model &model, const WindowWeights &weights, const Field &sources);
// Returns the same components from the displacements where the window fades. Unlike the sources,
// the displacements are smooth across a dislocation's cut.
Matrix3d dipole_of_field(const Model &model, const WindowWeights &weights, const Field &u,
                         const VolterraField &line);
// Returns the component along the line. It is the stress that the strain of `u` would give, less
// the true stress, whose sum under the window is `stress`. The sublattices give way to `forces`.
Matrix3d dipole_along_line(const Model &model, const WindowWeights &weights, const Field &u,
                           const Field &forces, double stress);

// A dislocation that has moved has the dipole of the strip over which it has slipped. This takes
// that part out of a dipole per length, and returns the move.
Vector3d take_out_glide(const Elasticity &elasticity, const VolterraField &line, Matrix3d &dipole);

}  // namespace multipole_bc
