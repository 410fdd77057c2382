#pragma once

#include "io/deck_record.h"
#include "io/result_file.h"

namespace multipole_bc {

// Writes a session's reports to the log, the YAML file and the dump. It decides nothing: a Report
// says what is due. All ranks call it together.
class Reporter {
 public:
  // Throws Failure if one of the files cannot be written.
  Reporter(Log &log, const Communicator &ranks, const std::optional<std::string> &file,
           const std::optional<std::string> &dump);

  void check_files() const;
  bool writes_dump() const { return dump_.has_value(); }
  // Throws the report's error, if it has one.
  void write(const Report &report, const RunFacts &facts) const;

 private:
  Log &log_;
  std::optional<ResultFile> file_, dump_;
};

}  // namespace multipole_bc
