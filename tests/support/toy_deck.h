#pragma once

#include "support/stub_engine.h"
#include "support/toy_metal.h"

namespace multipole_bc {

// This is a base class, so that the metal exists before the deck that refers to it.
struct WithToyMetal {
  ToyMetal metal;
};

// A deck that brings its own toy metal.
struct ToyDeck : WithToyMetal, StubDeck {
  explicit ToyDeck(const Structure &atoms, const Settings &settings = quick())
      : StubDeck(atoms, metal, settings) {}

  // With these, one minimisation gives the result, whatever its error.
  static Settings quick() {
    Settings settings;
    settings.method.order = 0;
    settings.stability = StabilityMode::Ignore;
    return settings;
  }
  // A vacancy in a sample that has room for a clamped shell.
  static Structure ball(double radius = 15.0) {
    return without_atom_at(toy::ball(radius), toy::place(0, 0, 0));
  }
};

}  // namespace multipole_bc
