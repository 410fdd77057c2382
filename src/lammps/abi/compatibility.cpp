#include "lammps/abi/compatibility.h"

#include <dlfcn.h>
#include <link.h>
#include <mpi.h>

#include <algorithm>
#include <array>
#include <string_view>
#include <vector>

#include "lammps/abi/c_interface.h"
#include "lammps/abi/layouts.h"
#include "lmptype.h"

namespace multipole_bc {
namespace {

using Difference = std::optional<std::string>;

std::string versus(const std::string &compiled, const std::string &running) {
  return "was built for " + compiled + ", but this LAMMPS " + running;
}

std::string release_name(int date) {
  static constexpr std::array<const char *, 12> kMonths = {
      "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};
  return std::to_string(date % 100) + " " + kMonths.at(date / 100 % 100 - 1) + " " +
         std::to_string(date / 10000);
}

Difference compare_release(void *lammps) {
  // Snapshots between releases report the day after the last release.
  const int days_ahead = lammps_version(lammps) - MULTIPOLE_BC_LAMMPS_VERSION;
  if (days_ahead == 0 || days_ahead == MULTIPOLE_BC_LAMMPS_DEVELOPMENT) return std::nullopt;
  return versus(std::string("LAMMPS ") + compiled_lammps_release(),
                "is " + release_name(lammps_version(lammps)));
}

std::string integer_sizes_name(int tagint_bytes, int bigint_bytes) {
  return std::string(tagint_bytes == 8 ? "big" : "small") + (bigint_bytes == 8 ? "big" : "small");
}

Difference compare_integer_sizes(void *lammps) {
  const std::string compiled =
      integer_sizes_name(sizeof(LAMMPS_NS::tagint), sizeof(LAMMPS_NS::bigint));
  const std::string running = integer_sizes_name(lammps_extract_setting(lammps, "tagint"),
                                                 lammps_extract_setting(lammps, "bigint"));
  if (running == compiled) return std::nullopt;
  return versus("the integer sizes " + compiled, "has " + running);
}

// MPI libraries are compared by binary interface, which outlives their versions.
constexpr std::string_view kSerial = "no MPI library";
constexpr std::string_view kOpenMpi = "Open MPI";
constexpr std::string_view kMpich = "MPICH";
constexpr std::string_view kOtherMpi = "another MPI library";

#if defined(MPI_STUBS)
constexpr std::string_view kCompiledMpi = kSerial;
#elif defined(OPEN_MPI)
constexpr std::string_view kCompiledMpi = kOpenMpi;
#elif defined(MPICH_VERSION)
constexpr std::string_view kCompiledMpi = kMpich;
#else
constexpr std::string_view kCompiledMpi = kOtherMpi;
#endif

std::string_view running_mpi() {
  if (lammps_config_has_mpi_support() == 0) return kSerial;

  // The function is looked up by name, because the serial stubs export it with C++ linkage or not
  // at all.
  void *symbol = dlsym(RTLD_DEFAULT, "MPI_Get_library_version");
  if (symbol == nullptr) return kOtherMpi;
  // The running library may allow a longer version string than the compiled one. MPICH's limit of
  // 8192 is the largest in use.
  std::vector<char> buffer(65536, '\0');
  int length = 0;
  reinterpret_cast<int (*)(char *, int *)>(symbol)(buffer.data(), &length);

  const std::string_view version = buffer.data();
  const auto mentions = [&](const char *name) { return version.find(name) != version.npos; };
  if (mentions("Open MPI")) return kOpenMpi;
  if (mentions("MPICH") || mentions("MVAPICH") || mentions("Intel(R) MPI")) return kMpich;
  return kOtherMpi;
}

Difference compare_mpi() {
  const std::string_view running = running_mpi();
  // A vendor's library may be either family under a name of its own; its handles tell which.
  const bool unnamed = running == kOtherMpi || kCompiledMpi == kOtherMpi;
  const bool serial = running == kSerial || kCompiledMpi == kSerial;
  const bool same_handles = lammps_config_has_mpi_support() == static_cast<int>(sizeof(MPI_Comm));
  if (serial ? running == kCompiledMpi : same_handles && (unnamed || running == kCompiledMpi)) {
    return std::nullopt;
  }
  const std::string_view running_name = running == kCompiledMpi ? kOtherMpi : running;
  return versus(std::string(kCompiledMpi), "uses " + std::string(running_name));
}

// Returns whether cmake/Plugin.cmake turns a symbol of this name into a weak reference.
bool is_lammps_symbol(std::string_view name) {
  constexpr std::array<std::string_view, 4> kMarks = {"9LAMMPS_NS", "3fmt", "MPI_", "ompi_"};
  return std::any_of(kMarks.begin(), kMarks.end(),
                     [&](std::string_view mark) { return name.find(mark) != name.npos; });
}

template <typename Entry>
const Entry *dynamic_table(const link_map &library, ElfW(Sxword) tag) {
  const ElfW(Dyn) *entry = library.l_ld;
  while (entry->d_tag != tag) ++entry;
  // Some loaders relocate these addresses and some leave them as offsets.
  const ElfW(Addr) address = entry->d_un.d_ptr;
  return reinterpret_cast<const Entry *>(address < library.l_addr ? library.l_addr + address
                                                                  : address);
}

// An unresolved weak reference is a null pointer, and would crash at its first use.
Difference compare_symbols() {
  Dl_info info{};
  link_map *plugin = nullptr;
  dladdr1(reinterpret_cast<void *>(&compare_symbols), &info, reinterpret_cast<void **>(&plugin),
          RTLD_DL_LINKMAP);
  const auto *symbols = dynamic_table<ElfW(Sym)>(*plugin, DT_SYMTAB);
  const auto *names = dynamic_table<char>(*plugin, DT_STRTAB);
  const Elf_Symndx count = dynamic_table<Elf_Symndx>(*plugin, DT_HASH)[1];

  for (Elf_Symndx i = 0; i < count; ++i) {
    const char *name = names + symbols[i].st_name;
    if (symbols[i].st_shndx == SHN_UNDEF && is_lammps_symbol(name) &&
        dlsym(RTLD_DEFAULT, name) == nullptr) {
      return versus("another update or compiler", std::string("lacks the symbol ") + name);
    }
  }
  return std::nullopt;
}

Difference compare_layouts(void *lammps) {
  const std::optional<std::string> name = class_with_other_layout(lammps);
  if (!name) return std::nullopt;
  return versus(std::string("another update of LAMMPS ") + compiled_lammps_release(),
                "has its own layout of the class " + *name);
}

}  // namespace

const char *compiled_lammps_release() {
  static const std::string name = release_name(MULTIPOLE_BC_LAMMPS_VERSION);
  return name.c_str();
}

std::optional<std::string> find_mismatch(void *lammps) {
  Difference difference = compare_release(lammps);
  if (!difference) difference = compare_integer_sizes(lammps);
  if (!difference) difference = compare_mpi();
  if (!difference) difference = compare_symbols();
  if (!difference) difference = compare_layouts(lammps);
  if (!difference) return std::nullopt;
  return "The multipole_bc plugin " + *difference +
         ".\nRebuild the plugin with -DLAMMPS_SOURCE_DIR=<the source tree of this LAMMPS>, or with "
         "-DMULTIPOLE_BC_LAMMPS_WHEEL=<its version> if it is from pip. [plugin_mismatch]";
}

}  // namespace multipole_bc
