#pragma once

#include <algorithm>
#include <cstdint>

#include "lattice/defect.h"

namespace multipole_bc {

// Matches the atoms with the sites of a crystal, and so finds the defect and the sample's surface.
// Each rank keeps the books of a slab of sites.
class Census {
 public:
  static constexpr double capture_radius = 0.35;  // of a site, in bond lengths

  // Throws Failure if too many atoms are out of place for a local defect.
  Census(const Atoms &atoms, const SampleLayout &layout, const ReferenceCrystal &crystal,
         const Communicator &ranks);

  // Takes for every site and extra atom its periodic image nearest to `centre`.
  void centre_on(const Vector3d &centre);

  const Defect &defect() const { return defect_; }
  // For this rank's atoms: the number among defect().extras, or -1 and then the site.
  int extra_number(Index atom) const { return extra_numbers_[atom]; }
  const Site &site(Index atom) const { return sites_[atom]; }
  // Off any site, on the surface around a dislocation. Such an atom is no part of the defect.
  bool is_stray(Index atom) const {
    return std::binary_search(strays_.begin(), strays_.end(), atom);
  }
  // The distance to the first site that lacks an atom of its own because the sample ends.
  double clearance(const Vector3d &centre) const;

 private:
  enum class State : std::uint8_t { Unknown, Occupied, Outside };

  void find_sites(const Matrix3Xd &positions);
  std::vector<bool> claim_sites(const Atoms &atoms, const Matrix3Xd &positions);
  void find_vacancies(const std::vector<bool> &is_on_site);
  void seat_core_atoms();
  void outline_core(const Matrix3Xd &positions);
  bool has_surface() const { return periods_.size() < (crystal_.line() ? 2 : 3); }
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
  std::vector<Vector3i> periods_;  // the filled box edges but a line's, in cells
  std::vector<Site> sites_;
  std::vector<int> extra_numbers_;
  std::vector<Index> strays_;
  Vector3i low_, shape_;  // of a block of cells that holds all atoms with room to spare
  std::vector<State> states_;
  Defect defect_;
};

}  // namespace multipole_bc
