#pragma once

#include "model/model.h"

namespace multipole_bc {

// With a harmonic far field that follows it, a dislocation is free to glide, and the slightest
// error of the correctors would push it to the shell. This holds it back as a clamped shell would,
// by a uniform shear that grows with its glide. The shear is part of the outer sources, so each
// update of those lets go of it. Any other defect has no spring.
class GlideSpring {
 public:
  explicit GlideSpring(const Model &model);

  // How far these sources on the free sites would stretch it. All ranks call this together.
  VectorXd stretch_by(const Field &sources) const;
  // Of a stretch: on Domain::coupled, and on Domain::sources.
  void add_field(const VectorXd &stretch, Field &u) const;
  void add_sources(const VectorXd &stretch, Field &outer) const;

 private:
  struct Shear {  // with sources . field = 1
    Field sources, field, on_free;
  };
  const Communicator &ranks_;
  std::vector<Shear> shears_;  // for each direction of glide
};

}  // namespace multipole_bc
