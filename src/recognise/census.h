#pragma once

#include <algorithm>
#include <cstdint>

#include "lattice/defect.h"

// A census assigns the user's atoms to lattice sites. See docs/method.md, "Finding the host and
// the defect", and docs/line_method.md, "Finding a dislocation", for the atoms of a
// core.
namespace multipole_bc {

// Matches the atoms with the sites of a crystal, and so finds the defect and the sample's surface.
// Each rank records which sites of one slab are occupied.
class Census {
 public:
  // The call is collective. It throws Failure if too many atoms are out of place for a local
  // defect.
  Census(const Atoms &atoms, const SampleLayout &layout, const ReferenceCrystal &crystal,
         const Communicator &ranks);

  // Replaces every site and extra atom by its periodic image nearest to `centre`.
  void centre_on(const Vector3d &centre);

  const Defect &defect() const { return defect_; }
  // Returns the number of one of this rank's atoms among defect().extras. The number is -1 for an
  // atom on a site, and site() then gives that site.
  int extra_number(Index atom) const { return extra_numbers_[atom]; }
  const Site &site(Index atom) const { return sites_[atom]; }
  const std::vector<Site> &sites() const { return sites_; }
  // Returns whether an atom is on no site and lies on the surface of a sample with a dislocation.
  // Such an atom is not part of the defect.
  bool is_stray(Index atom) const {
    return std::binary_search(strays_.begin(), strays_.end(), atom);
  }
  // Returns the radius around `centre` within which the sample is whole. The radius ends at the
  // surface, at a stray atom, or halfway to a periodic image. The call is collective.
  double clearance(const Vector3d &centre) const;
  // Returns the distance from `centre` to the nearest site outside the sample, or to a stray atom.
  // It is infinite if the sample has no surface. The call is collective.
  double depth(const Vector3d &centre) const;
  bool has_surface() const { return periods_.size() < (crystal_.line() ? 2 : 3); }

 private:
  enum class State : std::uint8_t { Unknown, Occupied, Outside };

  void find_sites(const Matrix3Xd &positions);
  std::vector<bool> claim_sites(const Atoms &atoms, const Matrix3Xd &positions);
  void find_vacancies(const std::vector<bool> &is_on_site);
  void seat_core_atoms();
  void outline_core(const Matrix3Xd &positions);
  Vector3d window_fraction(const Site &site) const;
  bool is_in_window(const Site &site) const;
  int first_plane(int rank) const;
  Index entry(const Site &site, int rank) const;
  template <class Visit>
  void for_own_sites(Visit visit) const;

  Atoms atoms_;
  SampleLayout layout_;
  Matrix3d to_fractions_;
  ReferenceCrystal crystal_;
  const Communicator &ranks_;
  std::vector<int> repeated_axes_;
  // These are the box edges that the atoms fill, in cells. The edge along a line is left out.
  std::vector<Vector3i> periods_;
  std::vector<Site> sites_;
  std::vector<int> extra_numbers_;
  std::vector<Index> strays_;
  // These give the corner and the size of a block of cells that holds all atoms with room to spare.
  Vector3i low_, shape_;
  std::vector<State> states_;
  Defect defect_;
};

}  // namespace multipole_bc
