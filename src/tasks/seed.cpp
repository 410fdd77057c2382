#include "tasks/seed.h"

#include <algorithm>
#include <limits>

#include "farfield/core_links.h"
#include "lattice/near_points.h"
#include "model/matched_atoms.h"
#include "model/site_cluster.h"

namespace multipole_bc {
namespace {

// The core is the atoms within this many bond lengths of a point of the defect. That takes in the
// first neighbours, and in bcc the second.
constexpr double core_width = 1.25;
// The remaining numbers in this block were chosen by trial.
// A core that is symmetric out to this many bond lengths beyond the defect is meant to be
// symmetric.
constexpr double symmetry_width = 3.0;
// A seed has the sources out to this many atomic spacings beyond the defect. The solver finds the
// rest.
constexpr double source_width = 14.0;
// A site within this many bond lengths of halfway between two images of the defect is shared by
// both.
constexpr double halfway_slack = 1e-4;
// A nudge of this many bond lengths feels a flat saddle's slope, but crosses no barrier. Atoms that
// are within half of it have come back.
constexpr double nudge = 0.05;
constexpr double nudge_undone = 0.5 * nudge;
// A nudge whose entries are all below this is round-off.
constexpr double no_nudge = 1e-9;
// The correctors cannot stand in for a site whose source is above this share of the force scale.
constexpr double strong_source = 2e-3;
// The partners of a core's atoms are sought out to this many bond lengths beyond it.
constexpr double partner_range = 2.0;

// Returns the region that reaches `width` beyond the defect.
Region around(const DisplacedDefect &core, double width) {
  const ReferenceCrystal &crystal = core.kind.crystal();
  const Vector3d centre = own_centre(core.defect, crystal);
  return {crystal, centre, core.defect.extent(crystal, centre) + width, core.ranks};
}

Cluster atoms_next_to_defect(const Defect &defect, const Region &region, const Field &u) {
  struct Atom {
    Triple position;
    int type;
  };
  const NearPoints points(defect.points(region.crystal()),
                          core_width * region.crystal().bond_length(), region.crystal().period());
  // A defect with an outlined core lists no atoms, since those may move with its partials.
  const Cluster own = defect.core.empty() ? own_atoms(defect, region, u) : Cluster{};
  std::vector<Atom> near;
  for (Index n = 0; n < own.size(); ++n) {
    if (points.has_one_near(own.positions[n])) {
      near.push_back({as_triple(own.positions[n]), own.types[n]});
    }
  }
  Cluster all;
  for (const Atom &atom : region.ranks().gather_all(near)) {
    all.add(as_vector(atom.position), atom.type);
  }
  return all;
}

// `u` lives on `region`, with the vacant sites filled in.
Seed seed_of(const DisplacedDefect &core, const Region &region, const Field &u,
             std::vector<SiteVector> sources) {
  const ReferenceCrystal &crystal = core.kind.crystal();
  Matrix3d dipole = Matrix3d::Zero();
  double nonlinear_radius = 0.0;
  for (const auto &[site, value] : sources) {
    const Vector3d x = crystal.position(site) - region.centre();
    dipole += as_vector(value) * crystal.across(x).transpose();
    if (as_vector(value).norm() > strong_source * core.kind.host().force_scale())
      nonlinear_radius = std::max(nonlinear_radius, region.distance(x));
  }
  core.ranks.sum_each(dipole);
  const Region inner =
      region.resized(around(core, symmetry_width * crystal.bond_length()).radius());
  Field inner_u = inner.taken_from(region, u);
  clear_vacant_sites(core.defect, inner, inner_u);
  return {
      core.defect,
      std::move(sources),
      ExtraAtomLinks(core.defect.extra_positions(), region).interpolate(region, u),
      dipole,
      core.ranks.max(nonlinear_radius),
      rotations_of(symmetry_of(inner_u, inner, symmetry_of(core.defect, crystal, region.centre()))),
      atoms_next_to_defect(core.defect, inner, inner_u),
      {}};
}

// Returns the share of the source at x that belongs to the image of the defect at the origin.
double own_share(const Vector3d &x, const std::vector<Vector3d> &periods, double slack) {
  double images = 0.0;
  for (const Vector3d &period : periods) {
    const double lead = (x - period).norm() - x.norm();
    if (lead < -slack) return 0.0;
    images += lead < slack ? 1.0 : 0.0;
  }
  return 1.0 / images;
}

bool is_image(const Cluster &core, const Operation &operation, const Cluster &other, double slack) {
  if (core.size() != other.size()) return false;
  const NearPoints partners(other.positions, slack);
  for (Index c = 0; c < core.size(); ++c) {
    const auto is_alike = [&](Index n) { return other.types[n] == core.types[c]; };
    if (partners.distance_from(operation(core.positions[c]), is_alike) >= slack) return false;
  }
  return true;
}

}  // namespace

Seed seed_with_sources(const DisplacedDefect &core, std::vector<SiteVector> sources) {
  const Region region = around(core, symmetry_width * core.kind.crystal().bond_length() +
                                         Domain::shell_width(core.kind.host()));
  Field u = region.sum_of(core.displacements);
  fill_vacant_sites(core.kind.host(), core.defect, region, u);
  return seed_of(core, region, u, std::move(sources));
}

// The cell is repeated around the defect, and each of its sources goes to the nearest image.
Seed seed_from_cell(const DisplacedDefect &core, SampleLayout layout,
                    const Eigen::Matrix3i &periods) {
  const ReferenceCrystal &crystal = core.kind.crystal();
  layout.box.edges = crystal.cell() * periods.cast<double>();
  const Images images = layout.defect_images();
  const double corner = images.farthest_from_all();
  const Region widest = around(core, source_width * crystal.spacing());
  const Region inner = widest.resized(std::min(widest.radius(), corner));
  const Region outer = inner.resized(inner.radius() + Domain::shell_width(core.kind.host()));

  std::vector<SiteVector> displacements;
  Defect repeated;
  for (const Vector3d &period :
       images.periods_within(outer.radius() + std::min(outer.radius(), corner))) {
    const Vector3i step = nearest_integers(crystal.inverse_cell() * layout.edges_in(period));
    for (const auto &[site, value] : core.displacements) {
      const Site image{site.cell + step, site.basis};
      if (outer.number(image) >= 0) displacements.push_back({image, value});
    }
    for (const Site &site : core.defect.vacant) {
      const Site image{site.cell + step, site.basis};
      if (outer.number(image) >= 0) repeated.vacant.push_back(image);
    }
  }
  Field u = outer.sum_of(displacements);
  fill_vacant_sites(core.kind.host(), repeated, outer, u);

  Field sources = core.kind.host().force_constants.apply(outer, u, inner);
  const double slack = halfway_slack * crystal.bond_length();
  const std::vector<Vector3d> near = images.periods_within(2.0 * (inner.radius() + slack));
  inner.for_owned([&](const Site &, Index n, const Vector3d &x) {
    sources.row(n) *= own_share(crystal.across(x), near, slack);
  });
  return seed_of(core, outer, u, inner.entries_of(sources));
}

// The displacements fade out before the surface, whose own relaxation is no part of the defect.
Seed seed_from_cluster(const DisplacedDefect &core, double clearance) {
  const ReferenceCrystal &crystal = core.kind.crystal();
  const Region widest = around(core, source_width * crystal.spacing());
  const double start = around(core, core_width * crystal.bond_length()).radius();
  const double end = std::max(std::min(widest.radius(), clearance), start + crystal.bond_length());
  const Region outer = widest.resized(end + Domain::shell_width(core.kind.host()));
  Field u = weighted(outer, outer.sum_of(core.displacements), [&](double r) {
    return std::pow(std::cos(0.5 * pi * std::clamp((r - start) / (end - start), 0.0, 1.0)), 2);
  });
  fill_vacant_sites(core.kind.host(), core.defect, outer, u);
  return seed_of(core, outer, u,
                 outer.entries_of(core.kind.host().force_constants.apply(outer, u, outer)));
}

Seed seed_from_state(const Model &model, State state, const DefectKind &kind) {
  MatchedAtoms matched = model.kind().match_again(model, std::move(state));
  const Domain &domain = model.domain();
  const Defect &defect = matched.model.defect();
  Field &u = matched.state.u;
  const Field sources = matched.model.sources_of(u);
  return seed_with_sources({kind, defect.carried(model.crystal(), kind.crystal()),
                            domain.coupled.entries_of(u), model.ranks()},
                           domain.free.entries_of(sources));
}

void complete_symmetry(Seed &seed, const DefectKind &kind, double slack) {
  const ReferenceCrystal &crystal = kind.crystal();
  const Vector3d mean = own_centre(seed.defect, crystal);
  const PointGroup group =
      subgroup(symmetry_of(seed.defect, crystal, mean, slack), [&](const Operation &one) {
        return is_image(seed.core, one, seed.core, slack * crystal.bond_length());
      });
  const Matrix3Xd positions = seed.defect.extra_positions();
  const Matrix3Xd centres = fixed_point(group, mean).replicate(1, positions.cols());
  seed.defect = seed.defect.with_extras_at(centres + symmetrised(positions - centres, group));
  seed.symmetry = rotations_of(group);
}

std::optional<Operation> operation_between(const Seed &one, const Seed &other,
                                           const DefectKind &kind) {
  const ReferenceCrystal &crystal = kind.crystal();
  for (const Operation &operation :
       operations_between(own_centre(one.defect, crystal), own_centre(other.defect, crystal),
                          crystal, rough_slack)) {
    if (is_image(one.core, operation, other.core, rough_slack * crystal.bond_length()) &&
        kind.host().force_constants.are_invariant(operation)) {
      return operation;
    }
  }
  return std::nullopt;
}

void undo_gained_symmetry(Seed &seed, const ReferenceCrystal &crystal, const Rotations &start) {
  const PointGroup group = symmetry_of(seed.defect, crystal, own_centre(seed.defect, crystal));
  const PointGroup kept = subgroup(group, start);
  if (kept.size() == group.size()) return;
  const Matrix3Xd positions = seed.defect.extra_positions();
  // Any moves will do that follow no pattern of the crystal.
  const Matrix3Xd moves = Matrix3Xd::NullaryExpr(3, positions.cols(), [](Index axis, Index atom) {
    return std::sin(std::pow(double(3 * atom + axis + 1), 2));
  });
  const Matrix3Xd breaking = symmetrised(moves, kept) - symmetrised(moves, group);
  if (breaking.isZero(no_nudge)) return;
  const double scale = nudge * crystal.bond_length() / breaking.colwise().norm().maxCoeff();
  seed.defect = seed.defect.with_extras_at(positions + scale * breaking);
  seed.gained_symmetry = group;
}

WarmStart warm_start(const Model &model, const Seed &seed) {
  const Region &free = model.domain().free;
  Field sources = free.sum_of(seed.sources);
  // The sources that the radius cuts off leave a net force, which no defect has.
  Vector3d net = sources.colwise().sum();
  model.ranks().sum_each(net);
  sources.rowwise() -= net.transpose() / static_cast<double>(free.size());
  const Region &coupled = model.domain().coupled;
  const Region &stepped = model.method().allows_one_solve() ? coupled : free;
  const Field u = model.far_field().green(free, sources, stepped);
  Matrix3Xd extras = seed.defect.extra_positions();
  extras += ExtraAtomLinks(extras, free).interpolate(stepped, u) - seed.surroundings;
  return {{coupled.taken_from(stepped, u), extras, {}}, std::move(sources)};
}

double core_shift(const Cluster &core, const Model &model, const State &state) {
  const Region &coupled = model.domain().coupled;
  double reach = 0.0;
  for (const Vector3d &x : core.positions) {
    reach = std::max(reach, coupled.distance(x - coupled.centre()));
  }
  const Region near = coupled.resized(
      std::min(coupled.radius(), reach + partner_range * model.crystal().bond_length()));
  const Cluster atoms = own_atoms(model.defect().with_extras_at(state.extras), near,
                                  near.taken_from(coupled, state.u));
  const NearPoints places(atoms.positions, model.crystal().bond_length(), model.crystal().period());
  VectorXd closeness(core.size());
  for (Index c = 0; c < core.size(); ++c) {
    closeness[c] = -places.distance_from(core.positions[c],
                                         [&](Index n) { return atoms.types[n] == core.types[c]; });
  }
  model.ranks().max_each(closeness);
  return largest_entry(closeness);
}

bool has_symmetry(const Cluster &core, const PointGroup &group, const Model &model,
                  const State &state) {
  Cluster images;
  for (const Operation &operation : group) {
    for (Index n = 0; n < core.size(); ++n) images.add(operation(core.positions[n]), core.types[n]);
  }
  return core_shift(images, model, state) < nudge_undone * model.crystal().bond_length();
}

}  // namespace multipole_bc
