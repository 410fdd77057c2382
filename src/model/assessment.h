#pragma once

#include "model/model.h"
#include "model/result.h"

namespace multipole_bc {

// What bears on the error besides the state itself.
struct Uncertainties {
  double compliance = 0.0;  // the largest that a descent has met
  double strain = 0.0;      // of the host's lattice
};

struct Assessment {
  Result result;          // all but the correction
  SiteResponse response;  // on Domain::sources, as is the next
  Field sources;
  double still_to_gain = 0.0;  // ErrorParts::minimization, if what is held still stays so
  Field cut = {};              // the part of a line's sources that mends H across the cut
};

// The figures that are reported for a state. `acting` are the forces that a minimiser saw, if they
// may not be the potential's. What they add is taken as meant, but an atom that they hold still is
// one that has not relaxed.
Assessment assess(const Model &model, const State &state, const Uncertainties &uncertainties,
                  ForceField &force_field, const std::optional<FreeForces> &acting = {});

// Whether the defect reaches so far that neither the far field nor the error estimate holds.
bool is_near_shell(const Model &model);
// Throws Failure if a dislocation has glided to the shell.
void check_line_stays(const Model &model, const Result &result);
// A force component below which the atoms have arrived.
double settled_force(const Model &model);
// Whether the force that remains is the larger part of an error that would show in a paper.
bool has_force_left(const Model &model, const ErrorParts &error);

// The method's boundary for sources on the free sites, with these correctors.
Boundary boundary_from(const Model &model, Field inside, std::optional<Field> outer = {});
// With new ones, if they are needed.
Boundary next_boundary(const Model &model, const State &state, const Assessment &assessment);
// The largest move of a clamped site from `u` to `next`, as a share of the largest displacement.
double shell_change(const Model &model, const Field &u, const Field &next);

// Roughly what the errors that depend on the free radius would be at another.
double error_at_radius(const Model &model, const ErrorParts &error, int updates, double radius);
// The radius at which they would fall to `goal`.
double radius_for_error(const Model &model, const ErrorParts &error, int updates, double goal);

}  // namespace multipole_bc
