#pragma once

#include "model/model.h"
#include "model/result.h"

namespace multipole_bc {

// The size of the mean strain around the defect, under a smooth field on the free sites.
double strain_of_core(const Model &model, const Field &u);

// About what a strain changes a dislocation's dipole by, through its width. Otherwise zero.
double polarisability_of_slip(const Model &model);

// What the defect responds to, or the dipole is measured with, and is not known exactly.
struct DipoleDoubts {
  double sum;         // the error of the sum over the sources
  double strain;      // of the core
  double unfinished;  // the energy that the remaining force is worth
  double stiffness;   // of the host, as a share
};

// In the worst component. The causes are independent.
double dipole_error_of(const Model &model, const Result &result, const DipoleDoubts &doubts);

}  // namespace multipole_bc
