#include "lammps/styles/saddle_multipole.h"

#include "atom.h"
#include "lammps/deck.h"
#include "lammps/styles/final_file_reader.h"
#include "lammps/styles/minimize_multipole.h"
#include "lammps/styles/property_command.h"
#include "properties/hop/targets.h"
#include "timer.h"

namespace multipole_bc {
namespace {

// The atoms may have been relaxed since the destinations were given, in a box that relaxed too.
std::vector<Destination> carried_along(std::vector<Destination> destinations, const Box &from,
                                       const Box &to) {
  const Eigen::Affine3d deformation = from.deformation_to(to);
  for (Destination &atom : destinations) atom.position = deformation * atom.position;
  return destinations;
}

void run_saddle_search(LAMMPS_NS::LAMMPS *lmp, Controller &controller,
                       const SaddleArguments &arguments, const std::vector<std::string> &words) {
  std::vector<Destination> destinations = arguments.destinations;
  if (arguments.final_file) {
    const std::vector<Destination> listed = read_final_file(
        *arguments.final_file, static_cast<double>(lmp->atom->natoms), controller.ranks());
    destinations.insert(destinations.end(), listed.begin(), listed.end());
  }
  // Bad destinations are refused before any work is done.
  UserAtoms(structure_of(lmp), controller.ranks()).targets_of(destinations);

  const Box given_box = box_of(lmp);
  const auto request = [&]() -> HopRequest {
    return {structure_of(lmp), carried_along(destinations, given_box, box_of(lmp)),
            arguments.limits, controller.reporter().writes_dump()};
  };
  const PropertyOfAtoms over_saddle = [&](const Problem &atoms, const Resources &resources) {
    const Hop hop = find_hop_through(atoms, request(), resources);
    return report_of(hop, resources.monitor.force_evaluations());
  };
  const PropertyOfSolved to_destinations = [&](const SolvedDefect &solved,
                                               const Resources &resources) {
    const Hop hop = find_hop(solved, request(), resources);
    return report_of(hop, resources.monitor.force_evaluations());
  };
  if (destinations.empty()) {
    compute_property(lmp, controller, "hop", over_saddle);
  } else {
    compute_property(lmp, controller, "hop", to_destinations, {words[0], words[1], words[2]});
  }
}

}  // namespace

void SaddleMultipole::command(int argc, char **argv) {
  reporting_errors(lmp, [&] {
    const std::vector<std::string> words(argv, argv + argc);
    const SaddleArguments arguments = SaddleArguments::parse(words);
    Controller &controller = find_controller(lmp, "saddle/multipole");
    check_hop_is_covered(controller.session().settings());
    try {
      if (lmp->timer->is_timeout()) throw Interruption();
      run_saddle_search(lmp, controller, arguments, words);
    } catch (const Interruption &) {
      controller.log().say(Diagnostic(Code::hop_interrupted));
    }
  });
}

}  // namespace multipole_bc
