#include "recognise/sample_lattice.h"

#include <cmath>

#include "diagnostics/failure.h"
#include "lattice/line_cell.h"
#include "recognise/cell_lattice.h"
#include "recognise/dislocation_fit.h"
#include "recognise/host_finder.h"
#include "recognise/standard_cell.h"
#include "support/text.h"

namespace multipole_bc {
namespace {

// The user's Burgers vector may miss a lattice vector by this fraction of its length. The value is
// a round choice that passes a vector with two digits, and a cylinder that is turned a little.
constexpr double burgers_slack = 0.03;
// The copies of a plane are stacked this many atomic spacings apart. The number is near no simple
// ratio, so that the layers form no other lattice.
constexpr double layer_distance = 1.2071;
// A core may move by this many bond lengths, as it can in a clamped cylinder. The value is a round
// choice.
constexpr double harmless_glide = 4.0;

// Returns the layout of a stack of the plane's copies, which can be fitted as a crystal in space.
SampleLayout stack_of(const Atoms &atoms, const SampleLayout &layout, const Communicator &ranks) {
  const auto [count, squares, middle] = PointStatistics(layout.unwrapped(atoms), ranks);
  const double area = 2.0 * pi * squares / count;
  SampleLayout stacked = layout;
  Box &box = stacked.box;
  box.edges(2, 2) =
      layer_distance * std::sqrt((layout.is_periodic_cell() ? box.volume() : area) / count);
  box.origin.z() = middle.z() - 0.5 * box.edges(2, 2);
  box.is_flat = false;
  box.periodic[2] = stacked.filled[2] = true;
  return stacked;
}

LatticeFit fit_plane(const Atoms &atoms, const SampleLayout &layout, const Communicator &ranks) {
  const SampleLayout stacked = stack_of(atoms, layout, ranks);
  const Box &box = stacked.box;
  const double height = box.origin.z() + 0.5 * box.edges(2, 2);
  LatticeFit fit = fit_lattice(atoms, stacked, ranks);
  fit.crystal = ReferenceCrystal(
      layer_of(lattice_of_cell(fit, atoms, stacked, ranks), box.edges.col(2), height));
  fit.middle.z() = height;
  return fit;
}

// Throws Failure if the section has several dislocations.
bool has_dislocation(const std::optional<Section> &section, const SampleLayout &layout) {
  if (!section) return false;
  const std::vector<Section::Dislocation> &all = section->dislocations();
  if (all.size() < 2) return !all.empty();
  throw Failure(
      Code::several_dislocations,
      {{"are_more", Value::flag(all.size() > 2)},
       {"position", Value::position(without_round_off(layout.across(all[0].centre),
                                                      section->crystal().bond_length()))},
       {"other_position", Value::position(without_round_off(layout.across(all[1].centre),
                                                            section->crystal().bond_length()))}});
}

LatticeFit fit_line(const Atoms &atoms, const SampleLayout &layout, const Communicator &ranks) {
  const int axis = layout.line.value();
  // A cell that layout_of_sample() has left periodic was already searched, and has no dislocation.
  const std::optional<Section> section =
      layout.is_periodic_cell() ? std::nullopt : Section::across(axis, 0.0, atoms, layout, ranks);
  const bool has_one = has_dislocation(section, layout);
  if (section && section->end_of_fault()) {
    throw Failure(
        Code::partial_dislocation,
        {{"position", Value::position(without_round_off(layout.across(*section->end_of_fault()),
                                                        section->crystal().bond_length()))}});
  }
  if (has_one) return fit_dislocation(section.value(), atoms, layout, ranks);
  LatticeFit fit = fit_lattice(atoms, layout, ranks);
  fit.crystal = ReferenceCrystal(
      along_line(lattice_of_cell(fit, atoms, layout, ranks), layout.box.edges.col(axis)));
  return fit;
}

}  // namespace

// A dislocation on a face of the box shows only if the box is opened elsewhere.
SampleLayout layout_of_sample(const Atoms &atoms, const Box &box, std::optional<int> line,
                              const Species &species, const Communicator &ranks) {
  SampleLayout layout = SampleLayout::around(atoms, box, ranks, line);
  layout.species = species;
  if (!line || !std::isfinite(layout.defect_images().shortest_period())) return layout;
  bool has_one = false;
  // The first two cuts are arbitrary fractions of the edges, and only look for a second
  // dislocation.
  for (const double cut : {0.37, 0.18, 0.0}) {
    SampleLayout opened = layout;
    for (int axis = 0; axis < 3; ++axis)
      opened.opening[axis] += layout.filled[axis] && axis != *line ? cut : 0.0;
    has_one = has_dislocation(Section::across(*line, 0.0, atoms, opened, ranks), opened);
  }
  for (int axis = 0; axis < 3 && has_one; ++axis) layout.filled[axis] = axis == *line;
  return layout;
}

LatticeFit fit_sample(const Atoms &atoms, const SampleLayout &layout, const Communicator &ranks) {
  if (layout.box.is_flat) return fit_plane(atoms, layout, ranks);
  return layout.line ? fit_line(atoms, layout, ranks) : fit_lattice(atoms, layout, ranks);
}

LatticeFit fit_sample_to_box(const Atoms &atoms, const SampleLayout &layout,
                             const Communicator &ranks) {
  LatticeFit fit = fit_sample(atoms, layout, ranks);
  if (!fit.crystal.line())
    fit.crystal = ReferenceCrystal(in_standard_cell(lattice_of_cell(fit, atoms, layout, ranks)));
  return fit;
}

// A section through a loop shows dislocations too, but only a straight line shows at every height.
void check_no_dislocation(const Atoms &atoms, const SampleLayout &layout,
                          const Communicator &ranks) {
  if (layout.box.is_flat) {
    const std::optional<Section> section =
        Section::across(2, 0.0, atoms, stack_of(atoms, layout, ranks), ranks);
    if (!section || section->dislocations().empty()) return;
    throw Failure(Code::dislocation_in_plane);
  }
  for (int axis = 0; axis < 3; ++axis) {
    const auto shows_one = [&](double height) {
      const std::optional<Section> section = Section::across(axis, height, atoms, layout, ranks);
      return section && (!section->dislocations().empty() ||
                         (section->end_of_fault() && !layout.is_periodic_cell()));
    };
    // These five heights are evenly spread over the box edge.
    const std::array<double, 5> heights = {0.0, 0.4, 0.8, 0.2, 0.6};
    if (!layout.filled[axis] || axis == layout.line) continue;
    if (!std::all_of(heights.begin(), heights.end(), shows_one)) continue;
    throw Failure(Code::line_missing, {{"axis", Value::axis(axis)}});
  }
}

void check_plane_has_no_burgers_vector(const Atoms &atoms, const SampleLayout &layout,
                                       const Communicator &ranks) {
  // Where atoms fill a periodic axis, a dislocation's partner may lie on the box's face.
  if (!layout.box.is_flat || layout.filled[0] || layout.filled[1]) return;
  const std::optional<Section> section =
      Section::across(2, 0.0, atoms, stack_of(atoms, layout, ranks), ranks);
  if (!section) return;
  Vector3d burgers = Vector3d::Zero();
  for (const Section::Dislocation &one : section->dislocations()) {
    burgers += section->crystal().cell() * one.burgers.cast<double>();
  }
  if (burgers.head<2>().norm() > 0.5 * section->crystal().bond_length()) {
    throw Failure(Code::dislocation_in_plane);
  }
}

void check_dislocation_stays(const ReferenceCrystal &dislocated, const Atoms &atoms,
                             const SampleLayout &layout, const Communicator &ranks) {
  const std::optional<Section> section =
      Section::across(layout.line.value(), 0.0, atoms, layout, ranks);
  if (has_dislocation(section, layout)) {
    const Section::Dislocation &core = section.value().dislocations().front();
    const double moved = dislocated.dislocation()->in_plane(core.centre).norm();
    if (moved < std::max(core.extent, harmless_glide * dislocated.bond_length())) return;
  }
  throw Failure(Code::dislocation_glides_to_surface);
}

void check_burgers(const Vector3d &burgers, const ReferenceCrystal &crystal) {
  const Vector3d nearest = crystal.cell() * crystal.nearest_cells(burgers).cast<double>();
  if ((burgers - nearest).norm() > burgers_slack * burgers.norm()) {
    throw Failure(
        Code::burgers_no_lattice_vector,
        {{"burgers", Value::vector(without_round_off(burgers, crystal.bond_length()))},
         {"lattice_vector", Value::vector(without_round_off(nearest, crystal.bond_length()))}});
  }
  const VolterraField *volterra = crystal.dislocation();
  if (volterra == nullptr ||
      crystal.nearest_cells(volterra->burgers) == crystal.nearest_cells(burgers))
    return;
  throw Failure(Code::burgers_contradicts_atoms,
                {{"burgers", Value::vector(without_round_off(burgers, crystal.bond_length()))},
                 {"burgers_found",
                  Value::vector(without_round_off(volterra->burgers, crystal.bond_length()))}});
}

ReferenceCrystal with_inserted(const Crystal &perfect, const Vector3d &burgers,
                               const Vector3d &centre) {
  const Crystal along(perfect.cell(), perfect.basis(), perfect.types(), Line{});
  return with_centred_line(with_dislocation(along, burgers, centre));
}

}  // namespace multipole_bc
