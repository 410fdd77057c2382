#include "lammps/styles/arguments.h"

#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <limits>

#include "diagnostics/failure.h"
#include "farfield/force_moments.h"
#include "utils.h"

namespace multipole_bc {
namespace {

class Words {
 public:
  explicit Words(const std::vector<std::string> &words) : words_(words) {}

  bool are_left() const { return next_ < words_.size(); }
  bool skip(const char *word) {
    const bool is_next = are_left() && words_[next_] == word;
    next_ += is_next ? 1 : 0;
    return is_next;
  }

  // `wanted` completes the sentence "Give ...".
  const std::string &take(const std::string &name, const std::string &wanted) {
    if (!are_left())
      throw Failure(Code::missing_value,
                    {{"keyword", Value::text(name)}, {"wanted", Value::text(wanted)}});
    return words_[next_++];
  }

  double real(const std::string &name, const std::string &wanted, double least) {
    const std::string &word = take(name, wanted);
    const double value = std::strtod(word.c_str(), nullptr);
    if (!LAMMPS_NS::utils::is_double(word) || !std::isfinite(value) || value < least) {
      reject(name, wanted);
    }
    return value;
  }

  int integer(const std::string &name, int least, int most, const char *alternative = "") {
    const std::string wanted = text("a whole number from %d to %d%s", least, most, alternative);
    const std::string &word = take(name, wanted);
    const double value = std::strtod(word.c_str(), nullptr);
    if (!LAMMPS_NS::utils::is_integer(word) || value < least || value > most) reject(name, wanted);
    return static_cast<int>(value);
  }

  template <class Value>
  Value choice(const std::string &name, const std::vector<std::pair<std::string, Value>> &values) {
    std::string wanted = values.front().first;
    for (std::size_t n = 1; n < values.size(); ++n) {
      wanted += (n + 1 < values.size() ? ", " : " or ") + values[n].first;
    }
    const std::string &word = take(name, wanted);
    for (const auto &[known, value] : values) {
      if (word == known) return value;
    }
    reject(name, wanted);
  }

  // Takes one number, and all numbers that follow it.
  std::vector<double> reals(const std::string &name, const std::string &wanted, double least) {
    std::vector<double> values{real(name, wanted, least)};
    while (are_left() && LAMMPS_NS::utils::is_double(words_[next_]))
      values.push_back(real(name, wanted, least));
    return values;
  }

  bool yes_or_no(const std::string &name) {
    return choice<bool>(name, {{"yes", true}, {"no", false}});
  }

  [[noreturn]] void reject(const std::string &name, const std::string &wanted) const {
    throw Failure(Code::illegal_value, {{"value", Value::text(words_[next_ - 1])},
                                        {"keyword", Value::text(name)},
                                        {"wanted", Value::text(wanted)}});
  }

  [[noreturn]] void reject_keyword(const char *known) const {
    throw Failure(Code::unknown_keyword,
                  {{"keyword", Value::text(words_[next_])}, {"known", Value::text(known)}});
  }

 private:
  const std::vector<std::string> &words_;
  std::size_t next_ = 0;
};

// False if the next word is none of the method's keywords.
bool parse_method(Words &words, Method &method) {
  if (words.skip("order")) {
    method.order.reset();
    if (!words.skip("auto")) method.order = words.integer("order", 0, max_order, ", or auto");
  } else if (words.skip("window")) {
    method.window =
        words.choice<Window>("window", {{"sharp", Window::Sharp}, {"smooth", Window::Smooth}});
  } else if (words.skip("terms")) {
    method.terms = words.integer("terms", 1, max_terms);
  } else if (words.skip("predictor")) {
    method.predictor = words.choice<PredictorKind>(
        "predictor",
        {{"multipole", PredictorKind::Multipole}, {"lattice", PredictorKind::Lattice}});
  } else {
    return false;
  }
  return true;
}

// False if the next word is none of the properties' keywords.
bool parse_property(Words &words, Settings &settings) {
  constexpr double positive = std::numeric_limits<double>::min();
  if (words.skip("vibrations")) {
    settings.wants_vibrations = words.yes_or_no("vibrations");
  } else if (words.skip("entropy_tolerance")) {
    settings.entropy_tolerance =
        words.real("entropy_tolerance", "a positive entropy in k_B", positive);
  } else if (words.skip("temperatures")) {
    settings.temperatures =
        words.reals("temperatures", "one or more positive temperatures", positive);
  } else if (words.skip("polarizability")) {
    settings.wants_polarizability = words.yes_or_no("polarizability");
  } else {
    return false;
  }
  return true;
}

}  // namespace

FixArguments FixArguments::parse(const std::vector<std::string> &all_words) {
  using Limits = std::numeric_limits<double>;
  FixArguments arguments;
  Settings &settings = arguments.settings;
  for (Words words(all_words); words.are_left();) {
    if (parse_method(words, settings.method)) {
      settings.is_method_given = true;
    } else if (words.skip("tolerance")) {
      settings.tolerance.reset();
      settings.has_no_tolerance = words.skip("none");
      if (settings.has_no_tolerance) continue;
      settings.tolerance = words.real("tolerance", "a positive energy, or none", Limits::min());
    } else if (words.skip("maxatoms")) {
      const std::string wanted = "a positive whole number, such as 50000 or 2e6";
      settings.max_atoms = words.real("maxatoms", wanted, 1.0);
      if (*settings.max_atoms != std::floor(*settings.max_atoms)) words.reject("maxatoms", wanted);
    } else if (words.skip("clamp")) {
      settings.clamp = words.choice<Clamp>(
          "clamp", {{"auto", Clamp::Auto}, {"yes", Clamp::Yes}, {"no", Clamp::No}});
    } else if (words.skip("host")) {
      settings.host = words.choice<HostLattice>(
          "host", {{"given", HostLattice::Given}, {"relaxed", HostLattice::Relaxed}});
    } else if (words.skip("stability")) {
      settings.stability =
          words.choice<StabilityMode>("stability", {{"check", StabilityMode::Check},
                                                    {"escape", StabilityMode::Escape},
                                                    {"search", StabilityMode::Search},
                                                    {"ignore", StabilityMode::Ignore}});
    } else if (words.skip("trials")) {
      settings.trials = words.integer("trials", 1, Settings::most_trials);
    } else if (words.skip("seed")) {
      settings.seed =
          words.integer("seed", -std::numeric_limits<int>::max(), std::numeric_limits<int>::max());
    } else if (words.skip("radius")) {
      settings.placement.radius =
          words.real("radius", "a positive length in box units", Limits::min());
    } else if (words.skip("center")) {
      for (double &x : settings.placement.centre.emplace()) {
        x = words.real("center", "three coordinates in box units", Limits::lowest());
      }
    } else if (words.skip("line")) {
      settings.line = words.choice<int>("line", {{"x", 0}, {"y", 1}, {"z", 2}});
    } else if (words.skip("burgers")) {
      for (double &x : settings.burgers.emplace()) {
        x = words.real("burgers", "three components in box units", Limits::lowest());
      }
    } else if (words.skip("shake")) {
      settings.shakes_core = words.yes_or_no("shake");
    } else if (words.skip("peratom")) {
      settings.reports_corrector =
          words.choice<bool>("peratom", {{"displacement", false}, {"corrector", true}});
    } else if (words.skip("file")) {
      arguments.file = words.take("file", "a file name");
    } else if (words.skip("dump")) {
      arguments.dump = words.take("dump", "a file name");
    } else if (!parse_property(words, settings)) {
      words.reject_keyword(
          "tolerance, maxatoms, clamp, host, stability, trials, seed, order, radius, center, "
          "window, terms, "
          "predictor, line, burgers, shake, peratom, vibrations, entropy_tolerance, temperatures, "
          "polarizability, file or dump");
    }
  }

  if (settings.trials && settings.stability != StabilityMode::Search)
    throw Failure(Code::trials_need_search);
  if (!settings.temperatures.empty() && !settings.wants_vibrations)
    throw Failure(Code::temperatures_need_vibrations);
  if (arguments.file && arguments.dump &&
      std::filesystem::path(*arguments.file).lexically_normal() ==
          std::filesystem::path(*arguments.dump).lexically_normal()) {
    throw Failure(Code::file_and_dump_alike, {{"file", Value::text(*arguments.file)}});
  }
  return arguments;
}

MinimizeArguments MinimizeArguments::parse(const std::vector<std::string> &all_words) {
  if (all_words.size() < 4) {
    throw Failure(
        Code::missing_arguments,
        {{"usage", Value::text("minimize/multipole etol ftol maxiter maxeval [precon yes|no]")}});
  }
  constexpr int most = std::numeric_limits<int>::max();
  Words words(all_words);
  MinimizeArguments arguments;
  arguments.limits = {words.real("etol", "a number, zero or more", 0.0),
                      words.real("ftol", "a number, zero or more", 0.0),
                      words.integer("maxiter", 0, most), words.integer("maxeval", 0, most)};
  while (words.are_left()) {
    if (!words.skip("precon")) words.reject_keyword("precon yes or precon no");
    arguments.is_preconditioned = words.yes_or_no("precon");
  }
  return arguments;
}

SaddleArguments SaddleArguments::parse(const std::vector<std::string> &all_words) {
  if (all_words.size() < 3) {
    throw Failure(
        Code::missing_arguments,
        {{"usage",
          Value::text("saddle/multipole ftol maxiter maxeval [atom ID x y z ...] [final FILE]")}});
  }
  constexpr int most = std::numeric_limits<int>::max();
  Words words(all_words);
  SaddleArguments arguments;
  arguments.limits = {0.0, words.real("ftol", "a number, zero or more", 0.0),
                      words.integer("maxiter", 0, most), words.integer("maxeval", 0, most)};
  while (words.are_left()) {
    if (words.skip("atom")) {
      const std::string wanted =
          "an atom's ID, and the three coordinates of its target in box units";
      const double id = words.real("atom", wanted, 0.0);
      if (id != std::floor(id) || id > Destination::largest_id) words.reject("atom", wanted);
      Destination &atom = arguments.destinations.emplace_back(
          Destination{static_cast<std::int64_t>(id), Vector3d::Zero()});
      for (double &x : atom.position)
        x = words.real("atom", wanted, std::numeric_limits<double>::lowest());
    } else if (words.skip("final")) {
      if (arguments.final_file) throw Failure(Code::final_given_twice);
      arguments.final_file = words.take("final", "a file name");
    } else {
      words.reject_keyword("atom ID x y z for each atom that moves, or final FILE");
    }
  }
  return arguments;
}

}  // namespace multipole_bc
