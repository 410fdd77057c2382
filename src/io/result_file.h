#pragma once

#include <string>

#include "parallel/communicator.h"

namespace multipole_bc {

// A file that rank 0 replaces whole or not at all. Failures are thrown on every rank.
class ResultFile {
 public:
  ResultFile(std::string name, const Communicator &ranks);

  // This check leaves no trace, and does not touch an old file.
  void check_writable() const;
  void replace(const std::string &content) const;

 private:
  void write_draft(const std::string &content, bool keep) const;

  std::string name_;
  const Communicator &ranks_;
};

}  // namespace multipole_bc
