#pragma once

#include <functional>
#include <memory>

#include "model/defect_kind.h"
#include "support/pair_list.h"

namespace multipole_bc::models {

constexpr double tungsten_lattice_constant = 3.143390028546;
// In tungsten: the limits of periodic cells, good to 2e-7 eV.
constexpr double vacancy_energy = 3.81634084;
constexpr double divacancy_energy = 7.11406723;

// A function's value and slope.
using Curve = std::function<Eigen::Vector2d(double)>;

// An embedded-atom potential that treats all types alike. Each thread needs one of its own.
class EmbeddedAtoms : public ForceField {
 public:
  EmbeddedAtoms(double cutoff, Curve pair, Curve density, Curve embedding);
  double cutoff() const override { return cutoff_; }
  std::unique_ptr<HeldCluster> hold(const Cluster &cluster) override;
  Shortcut offered_shortcut() const override { return shortcut; }
  Response respond(const std::vector<Vector3d> &positions) const;

  Shortcut shortcut = Shortcut::None;

 private:
  std::vector<PairList::Pair> pairs_of(const std::vector<Vector3d> &positions) const;
  Response respond_in_part(const Cluster &cluster) const;

  double cutoff_;
  Curve pair_, density_, embedding_;
  mutable PairList list_;
};

struct Spring {
  double length, stiffness;
};

// EAM4 of Marinica et al., J. Phys.: Condens. Matter 25, 395502 (2013), away from short range.
EmbeddedAtoms tungsten_potential();
// Each pair of atoms is held by the spring of the nearest length.
EmbeddedAtoms springs(const std::vector<Spring> &shells);

Crystal bcc(double a);
Crystal fcc(double a);
Crystal hcp(double a);
Crystal zincblende(double a);
Crystal l12(double a);

Host probed(const Crystal &crystal, EmbeddedAtoms potential);
const Host &tungsten();
// Has two sublattices and no centre of inversion. Its lattice constant is one.
const Host &zincblende_of_springs();
// The period and the Burgers vector are in lattice constants.
std::shared_ptr<const DefectKind> tungsten_dislocation(const Vector3d &period,
                                                       const Vector3d &burgers);

}  // namespace multipole_bc::models
