#include "lammps/abi/vtables.h"

#include <dlfcn.h>
#include <link.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <map>

namespace multipole_bc {
namespace {

// In the Itanium C++ ABI, an offset and the type information precede the table's functions.
constexpr std::size_t entries_before_functions = 2;

const void *const *vtable_of(const std::string &class_name) {
  const std::string symbol =
      "_ZTVN9LAMMPS_NS" + std::to_string(class_name.size()) + class_name + "E";
  return static_cast<const void *const *>(dlsym(RTLD_DEFAULT, symbol.c_str()));
}

// msync() fails for a page that is not mapped, and does nothing to one that is.
bool holds_pointer(const void *object) {
  const auto address = reinterpret_cast<std::uintptr_t>(object);
  const auto page = static_cast<std::uintptr_t>(sysconf(_SC_PAGESIZE));
  return address != 0 && address % alignof(void *) == 0 &&
         msync(reinterpret_cast<void *>(address - address % page), 1, MS_ASYNC) == 0;
}

std::optional<std::size_t> look_up_virtuals(const std::string &class_name) {
  const void *table = vtable_of(class_name);
  Dl_info info{};
  void *entry = nullptr;
  if (table == nullptr || dladdr1(table, &info, &entry, RTLD_DL_SYMENT) == 0 || entry == nullptr) {
    return std::nullopt;
  }
  return static_cast<const ElfW(Sym) *>(entry)->st_size / sizeof(void *) - entries_before_functions;
}

}  // namespace

// dladdr1() reads through all of LAMMPS's symbols, so each answer is kept.
std::optional<std::size_t> count_of_virtuals(const std::string &class_name) {
  thread_local std::map<std::string, std::optional<std::size_t>> known;
  const auto [entry, is_new] = known.try_emplace(class_name);
  if (is_new) entry->second = look_up_virtuals(class_name);
  return entry->second;
}

bool is_instance(const void *object, const std::string &class_name) {
  const std::optional<std::size_t> count = count_of_virtuals(class_name);
  if (!count || !holds_pointer(object)) return false;
  // With a virtual base, an object points to the middle of its class's table.
  const auto first =
      reinterpret_cast<std::uintptr_t>(vtable_of(class_name) + entries_before_functions);
  const std::uintptr_t own = *static_cast<const std::uintptr_t *>(object);
  return own >= first && own < first + *count * sizeof(void *);
}

}  // namespace multipole_bc
