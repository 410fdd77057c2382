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
std::vector<DumpedAtom> dumped_atoms(const RelaxedCrystal &relaxed) {
  const Model &model = relaxed.model;
  const Domain &domain = model.domain();
  const ReferenceCrystal &crystal = model.crystal();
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

// The box is written in the plainest of LAMMPS's three forms that can hold it.
std::string box_lines(const Vector3d &origin, const Matrix3d &edges, Index periodic_axis) {
  std::string flags, lines;
  for (Index axis = 0; axis < 3; ++axis) flags += axis == periodic_axis ? " pp" : " ff";
  const Vector3d tilts(edges(0, 1), edges(0, 2), edges(1, 2));
  const double round_off = 1e-13 * edges.norm();
  const bool is_tilted = tilts.norm() > round_off;
  const bool is_turned = Vector3d(edges(1, 0), edges(2, 0), edges(2, 1)).norm() > round_off;
  for (Index axis = 0; axis < 3; ++axis) {
    const Eigen::Array3d steps = edges.row(axis);
    if (is_turned) {
      lines += text("%.15g %.15g %.15g %.15g\n", edges(0, axis), edges(1, axis), edges(2, axis),
                    origin[axis]);
      continue;
    }
    lines += text("%.15g %.15g", origin[axis] + steps.min(0.0).sum(),
                  origin[axis] + steps.max(0.0).sum());
    lines += is_tilted ? text(" %.15g\n", tilts[axis]) : "\n";
  }
  const char *form = is_turned ? " abc origin" : is_tilted ? " xy xz yz" : "";
  return text("ITEM: BOX BOUNDS%s%s\n", form, flags.c_str()) + lines;
}

// A line's atoms are brought into one period, which is an edge of the box.
std::string box_around(std::vector<DumpedAtom> &atoms, const Crystal &crystal) {
  Index along = 0;
  crystal.axis().cwiseAbs().maxCoeff(&along);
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
  return box_lines(edges * low, edges * (high - low).asDiagonal(), crystal.line() ? along : -1);
}

}  // namespace

std::string to_dump(const RelaxedCrystal &relaxed, std::int64_t timestep) {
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

}  // namespace multipole_bc
