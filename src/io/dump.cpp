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
    const Vector3d x = crystal.place(site) + relaxed.state.u.row(n).transpose();
    const Vector3d u =
        crystal.place(site) - crystal.position(site) + relaxed.state.u.row(n).transpose();
    const double energy = response.energies[domain.sources.owned_number(site)] +
                          model.host().site_energies[site.basis];
    atoms.push_back({as_triple(x), as_triple(u), energy, type, domain.free.number(site) < 0});
  });
  atoms = model.ranks().gather_on_first(atoms);
  for (Index e = 0; e < relaxed.state.extras.cols(); ++e) {
    const Vector3d x = relaxed.state.extras.col(e);
    atoms.push_back({as_triple(x),
                     as_triple(crystal.shortest(x - crystal.place(crystal.nearest_site(x)))),
                     response.extra_energies[e], model.defect().extras[e].type, false});
  }
  return atoms;
}

// A line's atoms are brought into one period, which is an edge of the box. If that lies along no
// axis, the box is given by its edges.
std::string box_around(std::vector<DumpedAtom> &atoms, const Crystal &crystal) {
  Index along = 0;
  const bool is_tilted = crystal.axis().cwiseAbs().maxCoeff(&along) < 1.0 - 1e-14;
  const bool repeats = !crystal.period().isZero(0.0);
  Matrix3d edges = Matrix3d::Identity();
  if (repeats) edges.col(along) = crystal.period();
  const Matrix3d to_edges = edges.inverse();
  Eigen::AlignedBox3d bounds;
  for (DumpedAtom &atom : atoms) {
    const double periods = std::floor(to_edges.row(along).dot(as_vector(atom.position)));
    atom.position = as_triple(as_vector(atom.position) - periods * crystal.period());
    bounds.extend(to_edges * as_vector(atom.position));
  }
  Vector3d low = bounds.min().array() - crystal.bond_length();
  Vector3d high = bounds.max().array() + crystal.bond_length();
  if (repeats) std::tie(low[along], high[along]) = std::pair(0.0, 1.0);
  std::string flags, lines;
  for (Index axis = 0; axis < 3; ++axis) {
    flags += crystal.line() && axis == along ? " pp" : " ff";
    const Vector3d edge = (high - low)[axis] * edges.col(axis), origin = edges * low;
    lines += repeats && is_tilted
                 ? text("%.15g %.15g %.15g %.15g\n", edge[0], edge[1], edge[2], origin[axis])
                 : text("%.15g %.15g\n", origin[axis], origin[axis] + edge[axis]);
  }
  return "ITEM: BOX BOUNDS" + std::string(repeats && is_tilted ? " abc origin" : "") + flags +
         "\n" + lines;
}

}  // namespace

std::string to_dump(const Relaxed &relaxed, std::int64_t timestep) {
  std::vector<DumpedAtom> atoms = dumped_atoms(relaxed);
  if (relaxed.model.ranks().rank() != 0) return {};
  std::string dump = text("ITEM: TIMESTEP\n%lld\nITEM: NUMBER OF ATOMS\n%zu\n",
                          static_cast<long long>(timestep), atoms.size());
  dump += box_around(atoms, relaxed.model.crystal());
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
