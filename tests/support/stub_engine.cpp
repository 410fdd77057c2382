#include "support/stub_engine.h"

#include "support/toy_metal.h"

namespace multipole_bc {

StubEngine::StubEngine(const Cluster &all, Box box, ForceField &force_field,
                       const Communicator &ranks)
    : box_(std::move(box)), force_field_(force_field), ranks_(ranks), atoms_(double(all.size())) {
  for (Index n = ranks.rank(); n < all.size(); n += ranks.size()) {
    own_.add(all.positions[n], all.types[n]);
  }
  records_.resize(own_.size());
  forces_.setZero(3, own_.size());
}

Sample StubEngine::sample() {
  return {{own_.size(), own_.positions.front().data(), own_.types.data()},
          forces_.data(),
          records_.data(),
          box_};
}

// Every rank evaluates all atoms, and as many of their periodic images as the forces need.
Engine::Response StubEngine::respond() {
  const Cluster atoms = all_atoms();
  const Vector3d middle = box_.origin + 0.5 * box_.edges.rowwise().sum();
  double reach = 0.0;
  for (const Vector3d &x : atoms.positions) reach = std::max(reach, (x - middle).norm());
  const double range = 2.0 * force_field_.cutoff();
  Cluster cluster;
  for (const Vector3d &period :
       Images(box_.edges, box_.periodic).periods_within(2 * reach + range)) {
    for (Index n = 0; n < atoms.size(); ++n) {
      const Vector3d x = atoms.positions[n] + period;
      if ((x - middle).norm() < reach + range) cluster.add(x, atoms.types[n]);
    }
  }
  const multipole_bc::Response all = force_field_.evaluate(cluster);
  const Counts counts = ranks_.arrivals(Counts(ranks_.size(), own_.size()));
  const Index first = std::accumulate(counts.begin(), counts.begin() + ranks_.rank(), Index{0});
  return {all.forces.middleCols(first, own_.size()), all.energies.head(atoms.size()).sum()};
}

double StubEngine::compute_forces() {
  Response response = respond();
  forces_ = std::move(response.forces);
  ++evaluations_;
  return energy_ = response.energy;
}

Cluster StubEngine::all_atoms() const {
  std::vector<Triple> own;
  own.reserve(own_.positions.size());
  for (const Vector3d &x : own_.positions) own.push_back(as_triple(x));
  Cluster all;
  all.types = ranks_.gather_all(own_.types);
  for (const Triple &x : ranks_.gather_all(own)) all.positions.emplace_back(as_vector(x));
  return all;
}

void StubEngine::delete_last_atom() {
  own_.positions.pop_back();
  own_.types.pop_back();
  records_.pop_back();
  forces_.setZero(3, own_.size());
  atoms_ -= 1.0;
}

void StubLog::say(const Diagnostic &diagnostic) {
  said.push_back(diagnostic);
  worded += diagnostic.message() + "\n";
}

int StubLog::count(Code code) const {
  return static_cast<int>(std::count_if(said.begin(), said.end(),
                                        [&](const Diagnostic &one) { return one.code == code; }));
}

StubDeck::StubDeck(const Cluster &atoms, const Box &box, ForceField &force_field,
                   const Settings &settings, const Communicator &ranks)
    : engine(atoms, box, force_field, ranks),
      session(settings, engine, log, hosts, {force_field, ranks, timers}),
      run(session, engine, log, {force_field, ranks, timers}, "bc", false),
      reporter_(log, ranks, {}, {}) {}

StubDeck::StubDeck(const Structure &atoms, ForceField &force_field, const Settings &settings)
    : StubDeck(atoms_of(atoms), atoms.box, force_field, settings) {}

void StubDeck::evaluate_forces() {
  engine.compute_forces();
  if (engine.other_fix) engine.other_fix(engine.forces());
  const Sample sample = engine.sample();
  for (Index n = 0; n < sample.atoms.count; ++n) {
    if (sample.records[n].is_clamped) engine.forces().col(n).setZero();
  }
  run.see_forces(engine.forces(), largest_entry(engine.forces()));
}

void StubDeck::begin_run(bool is_minimization) {
  run.abandon();
  engine.state = {true, is_minimization, false, true, false};
  plan.is_minimization = is_minimization;
  run.begin(plan);
  evaluate_forces();
}

Report StubDeck::end_run() {
  const Report report = run.end();
  engine.state = {};
  return report.findings ? write(report) : report;
}

Report StubDeck::minimize(int steps) {
  constexpr double force_tolerance = 1e-5;
  begin_run();
  engine.end = {Ending::Converged, force_tolerance};
  if (MomentIteration *iteration = session.iteration()) {
    const SearchOutcome outcome =
        iteration->minimize(engine, {0.0, force_tolerance, steps, 2 * steps});
    if (!outcome.has_converged()) engine.end.ending = Ending::OutOfSteps;
    run.see_solver_end(outcome.stop);
    evaluate_forces();
  }
  return end_run();
}

RunFacts StubDeck::facts() const {
  return {"none",
          "stub",
          0,
          engine.atoms(),
          engine.force_evaluations(),
          0.0,
          timers.seconds(),
          timers.megabytes()};
}

Report StubDeck::write(Report report) {
  reporter_.write(report, facts());
  return report;
}

Record StubDeck::record_of(const Report &report) const {
  return multipole_bc::record_of(report, facts());
}

Cluster cell_of(const Crystal &crystal, const Matrix3d &edges) {
  Cluster atoms;
  const Matrix3d to_fractions = edges.inverse();
  Region(crystal, Vector3d::Zero(), edges.colwise().norm().sum())
      .for_owned([&](const Site &site, Index, const Vector3d &x) {
        const Eigen::Array3d fraction = (to_fractions * x).array() + 1e-6;
        if ((fraction.floor() == 0.0).all()) atoms.add(x, crystal.types()[site.basis]);
      });
  return atoms;
}

Box periodic_box(const Matrix3d &edges) { return {Vector3d::Zero(), edges, {true, true, true}}; }

Cluster ball_of(const Crystal &crystal, double radius) {
  Cluster atoms;
  Region(crystal, Vector3d::Zero(), radius)
      .for_owned([&](const Site &site, Index, const Vector3d &x) {
        atoms.add(x, crystal.types()[site.basis]);
      });
  return atoms;
}

Cluster without_atom_at(const Cluster &atoms, const Vector3d &x) {
  Cluster rest;
  for (Index n = 0; n < atoms.size(); ++n) {
    if ((atoms.positions[n] - x).norm() > 1e-6) rest.add(atoms.positions[n], atoms.types[n]);
  }
  return rest;
}

}  // namespace multipole_bc
