#include "io/restart_format_1.h"

#include <type_traits>

namespace multipole_bc {
namespace {

// Format 1 has no keys: the order of the members below is its schema, and must never change.
class PositionalReader {
 public:
  explicit PositionalReader(const std::vector<double> &numbers) : numbers_(numbers) {}

  template <class... Members>
  void operator()(Members &...values) {
    (item(values), ...);
  }

 private:
  template <class Stored, std::enable_if_t<std::is_scalar_v<Stored>, int> = 0>
  void item(Stored &value) {
    if (next_ == numbers_.size()) fail_damaged_restart();
    value = stored_as<Stored>(numbers_[next_++]);
  }

  Index length() {
    Index stored = 0;
    item(stored);
    if (stored < 0 || stored > static_cast<Index>(numbers_.size())) fail_damaged_restart();
    return stored;
  }

  template <class Matrix>
  void item(Eigen::PlainObjectBase<Matrix> &matrix) {
    if (Matrix::SizeAtCompileTime == Eigen::Dynamic) {
      const Index rows = length(), columns = length();
      const auto fits = [](Index size, Index fixed) {
        return fixed == Eigen::Dynamic || size == fixed;
      };
      if (!fits(rows, Matrix::RowsAtCompileTime) || !fits(columns, Matrix::ColsAtCompileTime)) {
        fail_damaged_restart();
      }
      matrix.resize(rows, columns);
    }
    for (Index n = 0; n < matrix.size(); ++n) item(matrix.data()[n]);
  }

  template <class Stored>
  void item(std::vector<Stored> &values) {
    values.resize(length());
    for (Stored &value : values) item(value);
  }

  template <class Stored>
  void item(std::optional<Stored> &value) {
    bool is_set = false;
    item(is_set);
    value.reset();
    if (is_set) item(value.emplace());
  }

  void item(ReferenceCrystal &crystal) {
    Matrix3d cell;
    std::vector<Vector3d> basis;
    std::vector<int> types;
    (*this)(cell, basis, types);
    if (basis.size() != types.size()) fail_damaged_restart();
    crystal = ReferenceCrystal(Crystal(cell, basis, types));
  }

  void item(Axes &v) { (*this)(v[0], v[1], v[2]); }
  void item(Site &v) { (*this)(v.cell, v.basis); }
  void item(Defect::Substitution &v) { (*this)(v.site, v.type); }
  void item(Defect::Extra &v) { (*this)(v.position, v.type); }
  void item(Defect &v) { (*this)(v.vacant, v.substitutions, v.extras); }
  void item(Box &v) { (*this)(v.origin, v.edges, v.periodic, v.low_wall, v.high_wall); }
  void item(SampleLayout &v) { (*this)(v.box, v.filled, v.opening); }
  void item(FreeRegion &v) { (*this)(v.centre, v.radius); }
  void item(Boundary &v) { (*this)(v.moments.values, v.sources); }
  void item(Settings &v) {
    (*this)(v.method.order, v.placement.radius, v.placement.centre, v.method.window, v.method.terms,
            v.method.predictor);
  }
  void item(ErrorParts &v) { (*this)(v.boundary, v.anharmonic, v.minimization, v.lattice); }
  void item(Multipoles &v) { (*this)(v.dipole, v.second, v.third); }
  void item(Result &v) {
    (*this)(v.formation_energy, v.correction, v.error, v.multipoles, v.relaxation_volume,
            v.max_force);
  }
  void item(Stage &v) { (*this)(v.order, v.result, v.force_evaluations); }
  void item(HostRecord &v) {
    (*this)(v.crystal, v.source, v.strain_uncertainty, v.energy_per_atom, v.stiffness);
  }
  void item(SampleLattice &v) { (*this)(v.layout, v.middle, v.host); }

  const std::vector<double> &numbers_;
  std::size_t next_ = 1;  // The version comes first.
};

}  // namespace

Progress decode_format_1(const std::vector<double> &numbers) {
  Progress progress;
  ShellProgress &shell = progress.shell.emplace();
  std::optional<Result> result;
  PositionalReader read(numbers);
  read(progress.settings, shell.lattice, shell.region, shell.defect, shell.updates,
       shell.is_minimized, shell.applied, shell.proposed, shell.proposed_change, shell.compliance,
       result, shell.history);
  for (Stage &stage : shell.history) stage.radius = shell.region.radius;
  if (result) progress.outputs = {*result, shell.updates, shell.lattice.host.energy_per_atom, {}};
  return progress;
}

}  // namespace multipole_bc
