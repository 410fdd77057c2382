#include "io/result_file.h"

#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <system_error>

#include "diagnostics/failure.h"

namespace multipole_bc {
namespace {

namespace fs = std::filesystem;

// Returns errno, or zero. The draft lies beside the file, so that renaming it is atomic.
int write_through_draft(const std::string &name, const std::string &content, bool keep) {
  std::error_code ignored;
  fs::path target = name;
  constexpr int most_links = 16;  // A longer chain of symbolic links is taken for a loop.
  for (int links = 0; links < most_links && fs::is_symlink(target, ignored); ++links) {
    target = target.parent_path() / fs::read_symlink(target, ignored);
  }
  const fs::file_status old = fs::status(target, ignored);
  if (old.type() == fs::file_type::none) return ignored.value();
  if (fs::is_directory(old) || !target.has_filename()) return EISDIR;
  if (fs::exists(old) && !fs::is_regular_file(old)) return ENOTSUP;
  if (fs::exists(old) && access(target.c_str(), W_OK) != 0) return errno;

  fs::path draft;
  std::FILE *file = nullptr;
  for (int attempt = 0; file == nullptr; ++attempt) {
    draft = target.parent_path() / text(".multipole_bc-%ld-%d", long{getpid()}, attempt);
    file = std::fopen(draft.c_str(), "wx");
    if (file == nullptr && errno != EEXIST) return errno;
  }
  int cause = std::fwrite(content.data(), 1, content.size(), file) == content.size() ? 0 : errno;
  if (std::fclose(file) != 0 && cause == 0) cause = errno;
  if (cause == 0 && keep) {
    if (fs::exists(old)) fs::permissions(draft, old.permissions(), ignored);
    if (std::rename(draft.c_str(), target.c_str()) == 0) return 0;
    cause = errno;
  }
  fs::remove(draft, ignored);
  return cause;
}

}  // namespace

ResultFile::ResultFile(std::string name, const Communicator &ranks)
    : name_(std::move(name)), ranks_(ranks) {}

void ResultFile::check_writable() const { write_draft("\n", false); }

void ResultFile::replace(const std::string &content) const { write_draft(content, true); }

void ResultFile::write_draft(const std::string &content, bool keep) const {
  const int own_cause = ranks_.rank() == 0 ? write_through_draft(name_, content, keep) : 0;
  const auto cause = static_cast<int>(ranks_.max(own_cause));
  if (cause == 0) return;
  throw Failure(Code::file_not_writable,
                {{"file", Value::text(name_)},
                 {"reason", Value::text(std::generic_category().message(cause))}});
}

}  // namespace multipole_bc
