#include "lammps/styles/final_file_reader.h"

#include <array>
#include <cerrno>
#include <cmath>
#include <cstdio>
#include <filesystem>
#include <system_error>

#include "diagnostics/failure.h"
#include "platform.h"
#include "support/text.h"

namespace multipole_bc {
namespace {

// A file may have this many bytes, plus this many for each of the sample's atoms. That passes a
// long header, and a line of full precision with a comment for every atom, in UTF-16.
constexpr double always_allowed_bytes = 4e6;
constexpr double most_bytes_per_atom = 400.0;

std::string words_for(int error) { return std::generic_category().message(error); }

// Returns why the file cannot be read, or an empty text. The bytes are counted as they come, since
// the size of a compressed file says nothing.
std::string read_whole_file(const std::string &name, double most_bytes,
                            std::vector<char> &content) {
  std::error_code error;
  const std::filesystem::file_status kind = std::filesystem::status(name, error);
  if (error) return error.message();
  if (std::filesystem::is_directory(kind)) return words_for(EISDIR);
  // Even opening a pipe or a device may wait for ever.
  if (!std::filesystem::is_regular_file(kind)) return "it is no regular file";
  std::FILE *file = std::fopen(name.c_str(), "rb");
  if (file == nullptr) return words_for(errno);
  const bool is_compressed = LAMMPS_NS::platform::has_compress_extension(name);
  if (is_compressed) {
    std::fclose(file);
    // LAMMPS puts the name into a shell command.
    if (name.find_first_of("\"`$\\") != std::string::npos) return words_for(EINVAL);
    file = LAMMPS_NS::platform::compressed_read(name);
    if (file == nullptr) return words_for(ENOTSUP);
  }
  const auto is_too_long = [&] { return static_cast<double>(content.size()) > most_bytes; };
  std::array<char, 65536> block{};
  while (std::feof(file) == 0 && std::ferror(file) == 0 && !is_too_long()) {
    content.insert(content.end(), block.data(),
                   block.data() + std::fread(block.data(), 1, block.size(), file));
  }
  const int cause = std::ferror(file) != 0 ? errno : 0;
  const int status = is_compressed ? LAMMPS_NS::platform::pclose(file) : std::fclose(file);
  if (is_too_long()) {
    return text("it has more than %.0f MB, which is too long for a list of your atoms",
                std::floor(1e-6 * most_bytes));
  }
  if (cause != 0) return words_for(cause);
  return status == 0 ? "" : words_for(EIO);
}

}  // namespace

std::vector<Destination> read_final_file(const std::string &name, double atoms,
                                         const Communicator &ranks) {
  std::vector<char> content;
  const std::string own_reason =
      ranks.rank() == 0
          ? read_whole_file(name, always_allowed_bytes + most_bytes_per_atom * atoms, content)
          : "";
  const std::vector<char> reason =
      ranks.gather_all(std::vector<char>(own_reason.begin(), own_reason.end()));
  if (!reason.empty()) {
    throw Failure(Code::final_file_unreadable,
                  {{"file", Value::text(name)},
                   {"reason", Value::text(std::string(reason.begin(), reason.end()))}});
  }
  content = ranks.gather_all(content);
  return parse_final_file({content.begin(), content.end()}, name);
}

}  // namespace multipole_bc
