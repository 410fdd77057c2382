#include "clients/run.h"

#include <gtest/gtest.h>

#include "properties/hop/hop.h"
#include "properties/outputs.h"
#include "support/expectations.h"
#include "support/toy_deck.h"

namespace multipole_bc {
namespace {

TEST(Run, HostIsAnnouncedOnceAndASaddleEachTime) {
  Settings settings = ToyDeck::quick();
  settings.stability = StabilityMode::Check;
  settings.placement.radius = 8.0;
  ToyDeck deck(deformed(toy::split_vacancy(3), 1.001 * Matrix3d::Identity()), settings);
  for (int runs = 1; runs <= 2; ++runs) {
    const Report report = deck.minimize();
    EXPECT_EQ(deck.log.count(Code::host_found), 1);
    EXPECT_EQ(deck.log.count(Code::defect_found), 1);
    EXPECT_EQ(deck.log.count(Code::host_under_stress), 1);
    EXPECT_EQ(deck.log.count(Code::saddle), runs);
    // The file lists each warning whenever it applies.
    expect_among(report.warnings, Code::host_under_stress);
    EXPECT_EQ(deck.record_of(report)["diagnostics"].items().size(), report.warnings.size());
  }

  // For another defect, all is said again.
  const Vector3d middle = toy::place(0.25, 0.25, 0);
  deck.engine.move_atom(atom_at(toy::split_vacancy(3), middle), middle);
  deck.minimize();
  EXPECT_EQ(deck.log.count(Code::defect_found), 2);
  EXPECT_EQ(deck.log.count(Code::host_under_stress), 2);
  EXPECT_EQ(deck.log.count(Code::saddle), 2);
}

TEST(Run, OutputsAreZeroUntilKnownAndThenThoseOfTheFile) {
  ToyDeck deck(toy::split_vacancy(3), {});
  const auto count_of_known = [&] {
    int known = 0;
    for (int n = 1; n <= count_of_outputs(); ++n) known += int(deck.run.output(n) != 0.0);
    return known;
  };
  EXPECT_EQ(count_of_known(), 0);
  deck.begin_run();
  EXPECT_EQ(count_of_known(), 2);  // These are the largest force and the force evaluations.
  EXPECT_GT(deck.run.output(10), 0.1);
  EXPECT_EQ(deck.run.output(12), 1.0);

  const Record file = deck.record_of(deck.end_run());
  for (const auto &[number, key] : {std::pair(1, "formation_energy"),
                                    {8, "relaxation_volume"},
                                    {10, "max_force"},
                                    {11, "error"},
                                    {12, "force_evaluations"},
                                    {13, "unstable_modes"},
                                    {14, "dipole_error"}}) {
    EXPECT_NE(deck.run.output(number), 0.0) << key;
    EXPECT_EQ(deck.run.output(number), file[key].as_number()) << key;
  }
  EXPECT_EQ(deck.run.output(5), file["dipole"].as_matrix()(0, 1));
  for (int n = 15; n <= count_of_outputs(); ++n) EXPECT_EQ(deck.run.output(n), 0.0) << n;

  // Outputs that have outlived their atoms get one warning.
  deck.engine.delete_last_atom();
  EXPECT_EQ(deck.run.output(1), file["formation_energy"].as_number());
  deck.run.output(1);
  EXPECT_EQ(deck.log.count(Code::outputs_outdated), 1);
}

TEST(Run, FailureLeavesTheAtomsAndTheIterationAsTheyWere) {
  Settings settings = ToyDeck::quick();
  settings.method.order = 2;
  ToyDeck deck(ToyDeck::ball(), settings);
  deck.minimize();
  const Cluster relaxed = deck.engine.all_atoms();

  // The next run would move the shell, but its potential is broken.
  deck.metal.flaw = [](const Cluster &, Response &response) { response.energies.resize(0); };
  expect_failure(Code::response_of_wrong_size, [&] { deck.minimize(); });
  EXPECT_TRUE(deck.engine.all_atoms().positions == relaxed.positions);
  deck.metal.flaw = nullptr;
  deck.minimize();
  EXPECT_EQ(deck.run.output(9), 1.0);
  EXPECT_EQ(deck.log.count(Code::starting_over), 0);

  deck.metal.depth *= 1.1;
  deck.minimize();
  EXPECT_EQ(expect_among(deck.log.said, Code::starting_over)["cause"].as_text(), "potential");
  EXPECT_EQ(deck.run.output(9), 0.0);
}

TEST(Run, MadeUpPropertyReachesTheLogAndTheFile) {
  const PropertyOfSolved axis_of_dipole = [](const SolvedDefect &solved, const Resources &) {
    PropertyReport report;
    report.record.set("made_up.axis", Value::vector(solved.result().multipoles.dipole.col(0)));
    report.diagnostics.emplace_back(Code::flat_mode);
    report.summary = "A made-up summary\n";
    return report;
  };
  for (const Structure &atoms : {toy::vacancy(3), ToyDeck::ball()}) {
    ToyDeck deck(atoms);
    const Record values = expect_failure(Code::property_has_no_start,
                                         [&] { deck.compute("made_up", axis_of_dipole); });
    EXPECT_EQ(values["property"].as_text(), "made_up");
    const double energy = deck.record_of(deck.minimize())["formation_energy"].as_number();
    const Cluster relaxed = deck.engine.all_atoms();
    const Record file = deck.record_of(deck.compute("made_up", axis_of_dipole));
    EXPECT_EQ(file["formation_energy"].as_number(), energy);
    EXPECT_EQ(file["made_up.axis"].as_vector().x(), deck.run.output(2));
    EXPECT_EQ(file["diagnostics"].items().at(0).as_record()["code"].as_text(), "flat_mode");
    const std::vector<Value> &vectors = file["value_types.vector"].items();
    EXPECT_TRUE(std::any_of(vectors.begin(), vectors.end(),
                            [](const Value &path) { return path.as_text() == "made_up.axis"; }));
    EXPECT_EQ(deck.log.count(Code::flat_mode), 1);
    EXPECT_TRUE(contains(deck.log.printed, "A made-up summary"));
    EXPECT_TRUE(deck.engine.all_atoms().positions == relaxed.positions);
  }
}

TEST(Run, HopGivesItsOutputsUntilTheNextOneFails) {
  const Structure cell = toy::vacancy(3);
  Settings settings = ToyDeck::quick();
  settings.placement.radius = 8.0;
  ToyDeck deck(cell, settings);
  const auto hop_to = [&](const Vector3d &place) -> PropertyOfSolved {
    const HopRequest request{cell, {{atom_at(cell, toy::place(0.5, 0.5, 0)), place}}};
    return [request](const SolvedDefect &solved, const Resources &resources) {
      return report_of(find_hop(solved, request, resources), 0.0);
    };
  };
  deck.minimize();
  const double energy = deck.run.output(1);
  const Record file = deck.record_of(deck.compute("hop", hop_to(toy::place(0, 0, 0))));
  EXPECT_EQ(deck.run.output(15), file["hop.saddle.formation_energy"].as_number() - energy);
  EXPECT_EQ(expect_among(deck.log.said, Code::solving_point_of_hop)["point"].as_text(), "saddle");
  EXPECT_GT(expect_among(deck.log.said, Code::seeking_path)["radius"].as_number(), 0.0);

  expect_failure(Code::target_on_atom, [&] { deck.compute("hop", hop_to(toy::place(1, 0, 0))); });
  deck.run.abandon();
  EXPECT_EQ(deck.run.output(15), 0.0);
  EXPECT_EQ(deck.run.output(1), energy);
}

}  // namespace
}  // namespace multipole_bc
