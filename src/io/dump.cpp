#include "io/dump.h"

#include "model/site_cluster.h"
#include "support/text.h"

namespace multipole_bc {
namespace {

struct DumpedAtom {
  Triple position, displacement;
  double energy;
  int type;
  bool is_clamped;
};

// The energies are those in the infinite crystal, also at the surface of the shell.
std::vector<DumpedAtom> dumped_atoms(const Relaxed &relaxed) {
  const Model &model = relaxed.model;
  const Domain &domain = model.domain();
  const Crystal &crystal = model.crystal();
  const SiteResponse &response = relaxed.assessment.response;
  const Occupation occupation(model.defect(), domain.coupled);
  std::vector<DumpedAtom> atoms;
  domain.coupled.for_owned([&](const Site &site, Index n, const Vector3d &) {
    const int type = occupation.type(site, domain.coupled.first_owned() + n);
    if (type == Occupation::no_atom) return;
    const Vector3d u = relaxed.state.u.row(n);
    const double energy = response.energies[domain.sources.owned_number(site)] +
                          model.host().site_energies[site.basis];
    atoms.push_back({as_triple(crystal.position(site) + u), as_triple(u), energy, type,
                     domain.free.number(site) < 0});
  });
  atoms = model.ranks().gather_on_first(atoms);
  for (Index e = 0; e < relaxed.state.extras.cols(); ++e) {
    const Vector3d x = relaxed.state.extras.col(e);
    atoms.push_back({as_triple(x), as_triple(x - crystal.position(crystal.nearest_site(x))),
                     response.extra_energies[e], model.defect().extras[e].type, false});
  }
  return atoms;
}

}  // namespace

std::string to_dump(const Relaxed &relaxed, std::int64_t timestep) {
  const std::vector<DumpedAtom> atoms = dumped_atoms(relaxed);
  if (relaxed.model.ranks().rank() != 0) return {};
  Eigen::AlignedBox3d bounds;
  for (const DumpedAtom &atom : atoms) bounds.extend(as_vector(atom.position));
  const double margin = relaxed.model.crystal().bond_length();
  std::string dump =
      text("ITEM: TIMESTEP\n%lld\nITEM: NUMBER OF ATOMS\n%zu\nITEM: BOX BOUNDS ff ff ff\n",
           static_cast<long long>(timestep), atoms.size());
  for (int axis = 0; axis < 3; ++axis) {
    dump += text("%.15g %.15g\n", bounds.min()[axis] - margin, bounds.max()[axis] + margin);
  }
  dump += "ITEM: ATOMS id type x y z ux uy uz energy clamped\n";
  for (std::size_t n = 0; n < atoms.size(); ++n) {
    const auto &[x, u, energy, type, is_clamped] = atoms[n];
    dump += text("%zu %d %.13g %.13g %.13g %.10g %.10g %.10g %.13g %d\n", n + 1, type, x[0], x[1],
                 x[2], u[0], u[1], u[2], energy, is_clamped ? 1 : 0);
  }
  return dump;
}

std::string to_dump(const Trail &trail) {
  std::string dump;
  std::int64_t number = 0;
  for (const Waypoint &point : trail.points) dump += to_dump(point.frame.value(), number++);
  return dump;
}

}  // namespace multipole_bc
