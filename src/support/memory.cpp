#include "support/memory.h"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <limits>
#include <string>

namespace multipole_bc {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();
constexpr double kilobyte = 1024.0;

// Returns the number after the word `key` in a file, or the file's first number if `key` is empty.
double number_in(const std::string &path, const std::string &key, double otherwise) {
  std::ifstream file(path);
  for (std::string word; word != key && file >> word;) continue;
  double value = 0.0;
  return file >> value ? value : otherwise;
}

// A batch system sets its limit on the process's control group, or on a group above it.
double left_in_control_groups() {
  double left = unlimited;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool is_unified = line.rfind("0::", 0) == 0;
    if (!is_unified && line.find(":memory:") == std::string::npos) continue;
    const std::string root = is_unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    for (std::string path = root + line.substr(line.find(':', line.find(':') + 1) + 1);
         path.size() >= root.size(); path.erase(path.rfind('/'))) {
      const char *limit = is_unified ? "/memory.max" : "/memory.limit_in_bytes";
      const double used = number_in(path + "/memory.stat", is_unified ? "anon" : "total_rss", 0.0);
      left = std::min(left, number_in(path + limit, "", unlimited) - used);
    }
  }
  return left;
}

// Returns the bytes left under a limit of getrlimit. `usage` is the key of the bytes in use.
template <class Resource>
double left_under(Resource resource, const char *usage) {
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return unlimited;
  return static_cast<double>(limit.rlim_cur) -
         kilobyte * number_in("/proc/self/status", usage, 0.0);
}

}  // namespace

FreeMemory FreeMemory::now() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return {std::min(kilobyte * number_in("/proc/meminfo", "MemAvailable:", unlimited),
                   left_in_control_groups()),
          std::min(left_under(RLIMIT_AS, "VmSize:"), left_under(RLIMIT_DATA, "VmData:")),
          std::hash<std::string>()(name.data())};
}

}  // namespace multipole_bc
