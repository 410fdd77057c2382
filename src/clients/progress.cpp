#include "clients/progress.h"

#include <type_traits>

#include "support/failure.h"

namespace multipole_bc {
namespace {

// Writes values as doubles or reads them back, so that one list of members defines the format.
class Archive {
 public:
  Archive() = default;
  explicit Archive(std::vector<double> numbers) : numbers_(std::move(numbers)), reads_(true) {}

  std::vector<double> take_numbers() { return std::move(numbers_); }

  template <class... Values>
  void operator()(Values &...values) {
    (item(values), ...);
  }

 private:
  [[noreturn]] static void fail_damaged() {
    throw Failure(
        "The state of this fix in the restart file is damaged. Use another fix ID to "
        "start over from the atoms in the file.");
  }

  template <class Value, std::enable_if_t<std::is_scalar_v<Value>, int> = 0>
  void item(Value &value) {
    if (!reads_) {
      numbers_.push_back(static_cast<double>(value));
    } else if (next_ < numbers_.size()) {
      value = static_cast<Value>(
          static_cast<std::conditional_t<std::is_enum_v<Value>, int, Value>>(numbers_[next_++]));
    } else {
      fail_damaged();
    }
  }

  Index length(std::size_t own) {
    auto stored = static_cast<double>(own);
    item(stored);
    if (reads_ && !(stored >= 0.0 && stored <= static_cast<double>(numbers_.size())))
      fail_damaged();
    return static_cast<Index>(stored);
  }

  template <class Matrix>
  void item(Eigen::PlainObjectBase<Matrix> &matrix) {
    if (Matrix::SizeAtCompileTime == Eigen::Dynamic) {
      const Index rows = length(matrix.rows());
      matrix.resize(rows, length(matrix.cols()));
    }
    for (Index n = 0; n < matrix.size(); ++n) item(matrix.data()[n]);
  }

  template <class Value>
  void item(std::vector<Value> &values) {
    values.resize(length(values.size()));
    for (Value &value : values) item(value);
  }

  template <class Value>
  void item(std::optional<Value> &value) {
    bool is_set = value.has_value();
    item(is_set);
    if (!is_set) value.reset();
    if (is_set && !value) value.emplace();
    if (is_set) item(*value);
  }

  void item(Crystal &crystal) {
    Matrix3d cell = crystal.cell();
    std::vector<Vector3d> basis = crystal.basis();
    std::vector<int> types = crystal.types();
    (*this)(cell, basis, types);
    crystal = Crystal(cell, basis, types);
  }

  void item(Axes &v) { (*this)(v[0], v[1], v[2]); }
  void item(Site &v) { (*this)(v.cell, v.basis); }
  void item(Defect::Substitution &v) { (*this)(v.site, v.type); }
  void item(Defect::Extra &v) { (*this)(v.position, v.type); }
  void item(Defect &v) { (*this)(v.vacant, v.substitutions, v.extras); }
  void item(Box &v) { (*this)(v.origin, v.edges, v.periodic, v.low_wall, v.high_wall); }
  void item(Frame &v) { (*this)(v.box, v.filled, v.cut); }
  void item(FreeRegion &v) { (*this)(v.centre, v.radius); }
  void item(Boundary &v) { (*this)(v.moments.values, v.sources); }
  void item(Options &v) { (*this)(v.order, v.radius, v.centre, v.window, v.terms, v.predictor); }
  void item(ErrorParts &v) { (*this)(v.boundary, v.anharmonic, v.minimization, v.lattice); }
  void item(Multipoles &v) { (*this)(v.dipole, v.second, v.third); }
  void item(Result &v) {
    (*this)(v.formation_energy, v.correction, v.error, v.multipoles, v.relaxation_volume,
            v.max_force);
  }
  void item(Stage &v) { (*this)(v.order, v.result, v.force_evaluations); }
  void item(Survey &v) {
    (*this)(v.frame, v.middle, v.crystal, v.source, v.strain_uncertainty, v.energy_per_atom,
            v.stiffness);
  }
  void item(Progress &v) {
    (*this)(v.options, v.survey, v.region, v.defect, v.updates, v.is_minimized, v.applied,
            v.proposed, v.proposed_change, v.compliance, v.result, v.history);
  }

  std::vector<double> numbers_;
  bool reads_ = false;
  std::size_t next_ = 0;
};

}  // namespace

std::vector<double> encode(Progress progress) {
  Archive archive;
  int format = restart_format;
  archive(format, progress);
  return archive.take_numbers();
}

Progress decode(const std::vector<double> &numbers) {
  Archive archive(numbers);
  int format = 0;
  archive(format);
  if (format != restart_format) {
    throw Failure(
        text("The restart file holds this fix in format %d, and this plugin reads format "
             "%d. Update the plugin, or use another fix ID to start over.",
             format, restart_format));
  }
  Progress progress;
  archive(progress);
  return progress;
}

}  // namespace multipole_bc
