#include "io/restart.h"

#include <map>
#include <string>

#include "diagnostics/failure.h"
#include "io/restart_format_1.h"
#include "properties/outputs.h"

namespace multipole_bc {
namespace {

// Lists of numbers under keys such as "shell.region.radius".
using Entries = std::map<std::string, std::vector<double>>;

// Writes values into entries or reads them back, so that one list of keys defines the format.
// A key that is missing leaves its value as it is, and one that is unknown is ignored. A released
// key never changes, even if its member has been renamed since.
class Archive {
 public:
  Archive(Entries &entries, bool reads, std::string path = {})
      : entries_(entries), reads_(reads), path_(std::move(path)) {}

  template <class Stored>
  Archive &operator()(const std::string &key, Stored &value) {
    Archive(entries_, reads_, path_.empty() ? key : path_ + "." + key).item(value);
    return *this;
  }

  void item(Progress &v) {
    (*this)("options", v.settings)("shell", v.shell)("cell", v.cell)("standing", v.outputs);
  }

 private:
  // Returns false if there is nothing to read.
  bool exchange(std::vector<double> &numbers, std::size_t least) {
    if (!reads_) entries_[path_] = numbers;
    const auto entry = entries_.find(path_);
    if (entry == entries_.end()) return false;
    numbers = entry->second;
    if (numbers.size() < least) fail_damaged_restart();
    return true;
  }

  template <class Stored, std::enable_if_t<std::is_scalar_v<Stored>, int> = 0>
  void item(Stored &value) {
    std::vector<double> numbers{static_cast<double>(value)};
    if (exchange(numbers, 1)) value = stored_as<Stored>(numbers.front());
  }

  // A matrix is its rows, its columns, and then its entries column by column.
  template <class Matrix>
  void item(Eigen::PlainObjectBase<Matrix> &matrix) {
    std::vector<double> numbers{double(matrix.rows()), double(matrix.cols())};
    numbers.insert(numbers.end(), matrix.data(), matrix.data() + matrix.size());
    if (!exchange(numbers, 2)) return;
    const auto fits = [](Index fixed, Index stored) {
      return stored >= 0 && (fixed == Eigen::Dynamic || fixed == stored);
    };
    const Index rows = stored_as<Index>(numbers[0]), columns = stored_as<Index>(numbers[1]);
    if (!fits(Matrix::RowsAtCompileTime, rows) || !fits(Matrix::ColsAtCompileTime, columns) ||
        rows * columns + 2 != static_cast<Index>(numbers.size())) {
      fail_damaged_restart();
    }
    matrix.resize(rows, columns);
    for (Index n = 0; n < matrix.size(); ++n) {
      matrix.data()[n] = stored_as<typename Matrix::Scalar>(numbers[n + 2]);
    }
  }

  template <class Stored>
  void item(std::vector<Stored> &values) {
    auto count = static_cast<Index>(values.size());
    (*this)("count", count);
    if (count < 0 || (reads_ && count > static_cast<Index>(entries_.size())))
      fail_damaged_restart();
    values.resize(count);
    for (Index n = 0; n < count; ++n) (*this)(std::to_string(n), values[n]);
  }

  template <class Stored>
  void item(std::optional<Stored> &value) {
    bool is_set = value.has_value();
    (*this)("is_set", is_set);
    if (!is_set) value.reset();
    if (is_set) item(value ? *value : value.emplace());
  }

  // The format keeps a dislocation's field among the keys of the line.
  struct StoredLine {
    Line line;
    std::optional<VolterraField> dislocation;
  };
  void item(ReferenceCrystal &crystal) {
    Matrix3d cell = crystal.cell();
    std::vector<Vector3d> basis = crystal.basis();
    std::vector<int> types = crystal.types();
    std::optional<StoredLine> stored;
    if (crystal.line()) stored = {*crystal.line(), {}};
    if (crystal.dislocation() != nullptr) stored.value().dislocation = *crystal.dislocation();
    (*this)("cell", cell)("basis", basis)("types", types)("line", stored);
    if (basis.size() != types.size()) fail_damaged_restart();
    crystal = ReferenceCrystal(
        Crystal(cell, basis, types, stored ? std::optional(stored->line) : std::nullopt));
    if (!stored || !stored->dislocation) return;
    const Index shifts = stored->dislocation->shifts.size();
    constexpr Index per_sublattice = 27;  // A shift has three components for each of nine strains.
    if (shifts != 0 && shifts != per_sublattice * crystal.sublattices()) fail_damaged_restart();
    crystal = crystal.with_dislocation(std::move(*stored->dislocation));
  }
  void item(StoredLine &v) {
    (*this)("cells", v.line.cells)("is_plane", v.line.is_plane)("slip", v.dislocation);
    // A Fourier series has a constant term, and then its terms in pairs.
    if (v.line.cells < 1 || (v.dislocation && v.dislocation->terms.cols() % 2 == 0))
      fail_damaged_restart();
  }
  void item(VolterraField &v) {
    (*this)("center", v.centre)("burgers", v.burgers)("axes", v.axes)("terms", v.terms)("shifts",
                                                                                        v.shifts);
  }
  void item(DislocationCore &v) {
    (*this)("prelog", v.prelog)("position", v.position)("dipole_prelog", v.dipole_prelog);
  }

  void item(Axes &v) { (*this)("x", v[0])("y", v[1])("z", v[2]); }
  void item(Site &v) { (*this)("cell", v.cell)("basis", v.basis); }
  void item(Defect::Substitution &v) { (*this)("site", v.site)("type", v.type); }
  void item(Defect::Extra &v) { (*this)("position", v.position)("type", v.type); }
  void item(Defect &v) {
    (*this)("vacant", v.vacant)("substitutions", v.substitutions)("extras", v.extras)("core",
                                                                                      v.core);
  }
  void item(Box &v) {
    (*this)("origin", v.origin)("edges", v.edges)("periodic", v.periodic);
    (*this)("low_wall", v.low_wall)("high_wall", v.high_wall)("is_flat", v.is_flat);
  }
  void item(SampleLayout &v) {
    (*this)("box", v.box)("filled", v.filled)("cut", v.opening)("line", v.line);
    (*this)("species", v.species.of_type);
  }
  void item(FreeRegion &v) { (*this)("center", v.centre)("radius", v.radius); }
  void item(Boundary &v) {
    (*this)("moments", v.moments.values)("sources", v.sources)("outer", v.outer);
  }
  void item(Settings &v) {
    (*this)("order", v.method.order)("window", v.method.window)("terms", v.method.terms);
    (*this)("predictor", v.method.predictor)("radius", v.placement.radius);
    (*this)("center", v.placement.centre)("host", v.host)("line", v.line)("burgers", v.burgers);
  }
  void item(ErrorParts &v) {
    (*this)("boundary", v.boundary)("anharmonic", v.anharmonic)("minimization", v.minimization);
    (*this)("lattice", v.lattice)("roughness", v.roughness);
  }
  void item(Multipoles &v) { (*this)("dipole", v.dipole)("second", v.second)("third", v.third); }
  void item(Result &v) {
    (*this)("formation_energy", v.formation_energy)("correction", v.correction)("error", v.error);
    (*this)("multipoles", v.multipoles)("relaxation_volume", v.relaxation_volume);
    (*this)("max_force", v.max_force)("dipole_error", v.dipole_error)("dislocation", v.dislocation);
  }
  void item(Stage &v) {
    (*this)("order", v.order)("radius", v.radius)("result", v.result);
    (*this)("force_evaluations", v.force_evaluations);
  }
  void item(HostRecord &v) {
    (*this)("crystal", v.crystal)("source", v.source)("strain_uncertainty", v.strain_uncertainty);
    (*this)("energy_per_atom", v.energy_per_atom)("stiffness", v.stiffness);
  }
  void item(SampleLattice &v) { (*this)("frame", v.layout)("middle", v.middle)("host", v.host); }
  void item(ShellProgress &v) {
    (*this)("survey", v.lattice)("region", v.region)("defect", v.defect)("updates", v.updates);
    (*this)("is_minimized", v.is_minimized)("applied", v.applied)("proposed", v.proposed);
    (*this)("proposed_change", v.proposed_change)("compliance", v.compliance)("history", v.history);
  }
  void item(LatticeFit &v) {
    (*this)("crystal", v.crystal)("middle", v.middle)("extent", v.extent)("scatter", v.scatter);
    (*this)("looseness", v.position_error)("basis_noise", v.basis_noise)("matched", v.matched);
  }
  void item(RecognisedDefect &v) { (*this)("frame", v.layout)("fit", v.fit)("defect", v.defect); }
  void item(CellProgress &v) {
    (*this)("sighting", v.reader.recognised)("host", v.reader.host);
    (*this)("is_host_relaxed", v.reader.is_host_relaxed);
    (*this)("energy_per_atom", v.reader.energy_per_atom)("history", v.history);
    (*this)("start_symmetry", v.reader.start_symmetry);
  }
  void item(CurrentOutputs &v) {
    (*this)("result", v.result)("updates", v.updates)("energy_per_atom", v.energy_per_atom);
    (*this)("replaced", v.replaced)("unstable_modes", v.unstable_modes);
    properties(v.properties);
  }

  // Each output of a property is stored under its path in the record. Format 2 gave those of the
  // hop other keys, and a flag, which is only written for earlier releases to read.
  void properties(Record &record) {
    static const std::map<std::string, std::string> released_keys = {
        {"hop.barrier", "barrier.height"},
        {"hop.error", "barrier.error"},
        {"hop.saddle.dipole", "barrier.dipole"}};
    bool has_hop = !record["hop"].is_null();
    (*this)("barrier.is_set", has_hop);
    for (const Output &output : all_outputs()) {
      if (output.source != Output::Source::Property) continue;
      const auto released = released_keys.find(output.path);
      const std::string key = released != released_keys.end()
                                  ? released->second
                                  : std::string("properties.") + output.path;
      const Value value = record[output.path];
      if (reads_ ? entries_.count(path_ + "." + key) == 0 : value.is_null()) continue;
      const Value stored = exchanged(key, value, output.shape);
      if (reads_) record.set(output.path, stored);
    }
  }

  Value exchanged(const std::string &key, const Value &value, Output::Shape shape) {
    if (shape == Output::Shape::Number) {
      double number = reads_ ? 0.0 : value.as_number();
      (*this)(key, number);
      return Value::number(number);
    }
    if (shape == Output::Shape::Tensor) {
      Matrix3d tensor = reads_ ? Matrix3d::Zero() : value.as_matrix();
      (*this)(key, tensor);
      return Value::tensor(tensor, Unit::None);
    }
    Matrix6d matrix = Matrix6d::Zero();
    if (!reads_) matrix = Eigen::Map<const Matrix6d>(value.numbers().data()).transpose();
    (*this)(key, matrix);
    return Value::voigt_matrix(matrix, Unit::None);
  }

  Entries &entries_;
  bool reads_;
  std::string path_;
};

Entries entries_of(const std::vector<double> &numbers) {
  auto next = numbers.begin() + 1;
  const auto take_count = [&] {
    if (next == numbers.end()) fail_damaged_restart();
    const auto count = stored_as<Index>(*next++);
    if (count < 0 || count > numbers.end() - next) fail_damaged_restart();
    return count;
  };
  Entries entries;
  for (Index left = take_count(); left > 0; --left) {
    std::string key(take_count(), ' ');
    for (char &character : key) character = stored_as<char>(*next++);
    const Index count = take_count();
    entries[key].assign(next, next + count);
    next += count;
  }
  return entries;
}

}  // namespace

void fail_damaged_restart() { throw Failure(Code::restart_damaged); }

std::vector<double> encode(Progress progress) {
  Entries entries;
  Archive(entries, false).item(progress);
  std::vector<double> numbers{restart_format, static_cast<double>(entries.size())};
  for (const auto &[key, values] : entries) {
    numbers.push_back(static_cast<double>(key.size()));
    numbers.insert(numbers.end(), key.begin(), key.end());
    numbers.push_back(static_cast<double>(values.size()));
    numbers.insert(numbers.end(), values.begin(), values.end());
  }
  return numbers;
}

Progress decode(const std::vector<double> &numbers) {
  if (numbers.empty()) fail_damaged_restart();
  const int format = stored_as<int>(numbers.front());
  if (format < 1) fail_damaged_restart();
  if (format == 1) return decode_format_1(numbers);
  if (format != restart_format) {
    throw Failure(Code::restart_too_new, {{"format", Value::count(format)},
                                          {"newest_format", Value::count(restart_format)}});
  }
  Entries entries = entries_of(numbers);
  Progress progress;
  Archive(entries, true).item(progress);
  return progress;
}

}  // namespace multipole_bc
