#include "lammps/styles/final_file_reader.h"

#include <array>
#include <cerrno>
#include <cstdio>
#include <system_error>

#include "diagnostics/failure.h"
#include "platform.h"

namespace multipole_bc {
namespace {

// Returns errno, or zero.
int read_whole_file(const std::string &name, std::vector<char> &content) {
  std::FILE *file = std::fopen(name.c_str(), "rb");
  if (file == nullptr) return errno;
  const bool is_compressed = LAMMPS_NS::platform::has_compress_extension(name);
  if (is_compressed) {
    std::fclose(file);
    // LAMMPS puts the name into a shell command.
    if (name.find_first_of("\"`$\\") != std::string::npos) return EINVAL;
    file = LAMMPS_NS::platform::compressed_read(name);
    if (file == nullptr) return ENOTSUP;
  }
  std::array<char, 65536> block{};
  while (std::feof(file) == 0 && std::ferror(file) == 0) {
    content.insert(content.end(), block.data(),
                   block.data() + std::fread(block.data(), 1, block.size(), file));
  }
  const int cause = std::ferror(file) != 0 ? errno : 0;
  const int status = is_compressed ? LAMMPS_NS::platform::pclose(file) : std::fclose(file);
  return cause != 0 || status == 0 ? cause : EIO;
}

}  // namespace

std::vector<Destination> read_final_file(const std::string &name, const Communicator &ranks) {
  std::vector<char> content;
  const auto cause =
      static_cast<int>(ranks.max(ranks.rank() == 0 ? read_whole_file(name, content) : 0));
  if (cause != 0) {
    throw Failure(Code::final_file_unreadable,
                  {{"file", Value::text(name)},
                   {"reason", Value::text(std::generic_category().message(cause))}});
  }
  content = ranks.gather_all(content);
  return parse_final_file({content.begin(), content.end()}, name);
}

}  // namespace multipole_bc
