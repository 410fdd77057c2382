#pragma once

#include <array>
#include <chrono>

namespace multipole_bc {

enum class Phase {
  Lattice,
  Probing,
  GreenFunction,
  FarField,
  Forces,
  Solver,
  Stability,
  Search,
  Path,
  Vibrations,
  Polarizability,
  Idle
};

// Books the wall time, and the growth of this process's peak memory, to the innermost open phase.
// Phase::Stability and the later phases are whole tasks, which take all that is done within them.
// The YAML file has the two accounts as `seconds` and `megabytes`.
class Timers {
 public:
  static constexpr int phases = static_cast<int>(Phase::Idle);
  static constexpr std::array<const char *, phases> names = {
      "lattice",   "probing", "green_function", "far_field",  "forces",        "solver",
      "stability", "search",  "path",           "vibrations", "polarizability"};
  using Account = std::array<double, phases>;

  // Keeps a phase open while it lives.
  class Scope {
   public:
    Scope(Timers &timers, Phase phase)
        : timers_(timers),
          outer_(timers.enter(timers.is_in_whole_task() ? timers.current_ : phase)) {}
    ~Scope() { timers_.enter(outer_); }
    Scope(const Scope &) = delete;
    Scope &operator=(const Scope &) = delete;

   private:
    Timers &timers_;
    Phase outer_;
  };

  // Timers that book nothing, so that any number of threads can share them.
  static Timers &switched_off();

  // Books the time since the last call, and returns the phase that ends.
  Phase enter(Phase phase);
  const Account &seconds() const { return seconds_; }
  const Account &megabytes() const { return megabytes_; }

 private:
  bool is_in_whole_task() const { return current_ >= Phase::Stability && current_ != Phase::Idle; }

  bool is_on_ = true;
  Phase current_ = Phase::Idle;
  std::chrono::steady_clock::time_point since_;
  double peak_megabytes_ = 0.0;
  Account seconds_{}, megabytes_{};
};

}  // namespace multipole_bc
