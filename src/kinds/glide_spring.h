#pragma once

#include "model/model.h"

namespace multipole_bc {

// A dislocation is free to glide if the harmonic far field follows it, so the slightest error of
// the correctors would push it to the shell. This spring holds it back as a clamped shell would, by
// a uniform shear that grows with the glide. The shear is part of the outer sources, so each update
// of the correctors lets go of it. See docs/line_method.md, "The correctors".
class GlideSpring : public Tether {
 public:
  GlideSpring(const Model &model, const VolterraField &line);

  VectorXd stretch_by(const Field &sources) const override;
  void add_field(const VectorXd &stretch, Field &u) const override;
  void add_sources(const VectorXd &stretch, Field &outer) const override;

 private:
  // The sources of one shear, and their field on Domain::coupled and on Domain::free. The work of
  // the sources on their own field is one, and on the field of another shear zero.
  struct Shear {
    Field sources, field, on_free;
  };
  const Communicator &ranks_;
  std::vector<Shear> shears_;  // There is one for each direction of glide.
};

}  // namespace multipole_bc
