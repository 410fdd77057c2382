#include "lammps/styles/arguments.h"

#include <cmath>
#include <cstdlib>
#include <limits>

#include "support/failure.h"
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
    if (!are_left()) throw Failure("Missing value for " + name + ". Give " + wanted + ".");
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

  bool is_first_of(const std::string &name, const std::string &first, const std::string &second) {
    const std::string wanted = first + " or " + second;
    const std::string &word = take(name, wanted);
    if (word != first && word != second) reject(name, wanted);
    return word == first;
  }

  [[noreturn]] void reject(const std::string &name, const std::string &wanted) const {
    throw Failure("Illegal value '" + words_[next_ - 1] + "' for " + name + ". Give " + wanted +
                  ".");
  }

  [[noreturn]] void reject_keyword(const char *known) const {
    throw Failure("Unknown keyword '" + words_[next_] + "'. Use " + known + ".");
  }

 private:
  const std::vector<std::string> &words_;
  std::size_t next_ = 0;
};

}  // namespace

FixArguments FixArguments::parse(const std::vector<std::string> &all_words) {
  using Limits = std::numeric_limits<double>;
  FixArguments arguments;
  Options &options = arguments.options;
  for (Words words(all_words); words.are_left();) {
    if (words.skip("order")) {
      options.order.reset();
      if (!words.skip("auto")) options.order = words.integer("order", 0, max_order, ", or auto");
    } else if (words.skip("radius")) {
      options.radius = words.real("radius", "a positive length in box units", Limits::min());
    } else if (words.skip("center")) {
      for (double &x : options.centre.emplace()) {
        x = words.real("center", "three coordinates in box units", Limits::lowest());
      }
    } else if (words.skip("window")) {
      options.window =
          words.is_first_of("window", "sharp", "smooth") ? Window::Sharp : Window::Smooth;
    } else if (words.skip("terms")) {
      options.terms = words.integer("terms", 1, max_terms);
    } else if (words.skip("predictor")) {
      options.predictor = words.is_first_of("predictor", "multipole", "lattice")
                              ? PredictorKind::Multipole
                              : PredictorKind::Lattice;
    } else if (words.skip("peratom")) {
      options.reports_corrector = !words.is_first_of("peratom", "displacement", "corrector");
    } else if (words.skip("file")) {
      arguments.file = words.take("file", "a file name");
    } else {
      words.reject_keyword("order, radius, center, window, terms, predictor, peratom or file");
    }
  }
  return arguments;
}

MinimizeArguments MinimizeArguments::parse(const std::vector<std::string> &all_words) {
  if (all_words.size() < 4) {
    throw Failure(
        "Missing arguments. Use minimize/multipole etol ftol maxiter maxeval "
        "[precon yes|no].");
  }
  constexpr int most = std::numeric_limits<int>::max();
  Words words(all_words);
  MinimizeArguments arguments;
  arguments.limits = {words.real("etol", "a number, zero or more", 0.0),
                      words.real("ftol", "a number, zero or more", 0.0),
                      words.integer("maxiter", 0, most), words.integer("maxeval", 0, most)};
  while (words.are_left()) {
    if (!words.skip("precon")) words.reject_keyword("precon yes or precon no");
    arguments.is_preconditioned = words.is_first_of("precon", "yes", "no");
  }
  return arguments;
}

}  // namespace multipole_bc
