#include "lammps/probe/pair_styles.h"

#include <cstdio>
#include <cstdlib>
#include <memory>
#include <set>
#include <string_view>

#include "force.h"
#include "lammps/probe/mliap_tables.h"
#include "neigh_list.h"
#include "neighbor.h"

namespace multipole_bc {
namespace {

// Returns the bytes that the style would write into a restart file.
std::string restart_record(LAMMPS_NS::Pair &pair) {
  char *bytes = nullptr;
  std::size_t size = 0;
  std::unique_ptr<FILE, int (*)(FILE *)> stream(open_memstream(&bytes, &size), std::fclose);
  if (!stream) throw std::bad_alloc();
  pair.write_restart(stream.get());
  stream.reset();
  const std::unique_ptr<char, void (*)(void *)> owner(bytes, std::free);
  return {bytes, size};
}

}  // namespace

std::vector<NamedStyle> pair_styles_of(LAMMPS_NS::LAMMPS *lmp) {
  LAMMPS_NS::Force &force = *lmp->force;
  std::vector<NamedStyle> styles{{force.pair_style, force.pair}};
  if (styles.front().name.rfind("hybrid", 0) != 0) return styles;
  for (const auto &entry : *force.pair_map) {
    // For a style that is used once, pair_match() ignores the instance and finds the same style
    // again.
    for (int instance = 1; entry.first != force.pair_style; ++instance) {
      LAMMPS_NS::Pair *pair = force.pair_match(entry.first, 1, instance);
      if (pair == nullptr || pair == styles.back().pair) break;
      styles.push_back({entry.first, pair});
    }
  }
  return styles;
}

std::string full_pair_name(LAMMPS_NS::LAMMPS *lmp) {
  std::string name;
  for (const NamedStyle &style : pair_styles_of(lmp))
    name += (name.empty() ? "" : " ") + style.name;
  return name;
}

ListUse list_use_of(const NamedStyle &style) {
  static const std::vector<std::pair<ListUse, std::set<std::string>>> known = {
      {ListUse::Hybrid, {"hybrid", "hybrid/overlay", "hybrid/scaled"}},
      {ListUse::Pairs,
       {"beck", "born", "buck", "gauss", "harmonic/cut", "lj/cubic", "lj/cut", "lj/expand",
        "lj/smooth", "lj/smooth/linear", "mie/cut", "morse", "morse/smooth/linear", "nm/cut",
        "soft", "table", "yukawa", "zbl", "zero"}},
      {ListUse::Embedding, {"eam", "eam/alloy", "eam/fs", "eam/he"}},
      {ListUse::Sites, {"mliap", "pace", "pod", "snap", "uf3"}}};
  std::string name = style.name;
  if (LAMMPS_NS::utils::strmatch(name, "/omp$") || LAMMPS_NS::utils::strmatch(name, "/opt$")) {
    name.resize(name.rfind('/'));
  }
  if (name == "mliap" && !has_descriptor_of_sites(*style.pair)) return ListUse::Unknown;
  const LAMMPS_NS::NeighList *list = style.pair->list;
  const bool has_plain_list = list != nullptr && list->ghost + list->respaouter == 0;
  for (const auto &[use, names] : known) {
    if (names.count(name) > 0 && (has_plain_list || use == ListUse::Hybrid)) return use;
  }
  return ListUse::Unknown;
}

Shortcut shortcut_of(LAMMPS_NS::LAMMPS *lmp) {
  // The plugin's own lists know nothing of the exclusions of neigh_modify.
  if (lmp->neighbor->exclude != 0 || lmp->neighbor->includegroup != 0) return Shortcut::None;
  std::set<ListUse> uses;
  for (const NamedStyle &style : pair_styles_of(lmp)) uses.insert(list_use_of(style));
  if (uses.count(ListUse::Unknown) > 0) return Shortcut::None;
  if (uses.count(ListUse::Sites) == 0) return Shortcut::Images;
  return uses.count(ListUse::Embedding) == 0 ? Shortcut::Terms : Shortcut::None;
}

// hybrid/scaled reveals its variables only in its restart record. The record ends with their names,
// each after its length.
std::vector<std::string> weight_variables(LAMMPS_NS::LAMMPS *lmp) {
  std::vector<std::string> names;
  if (!LAMMPS_NS::utils::strmatch(lmp->force->pair_style, "^hybrid/scaled")) return names;
  const std::string record = restart_record(*lmp->force->pair);
  for (std::size_t end = record.size(); end > 1 && record[end - 1] == '\0';) {
    const std::size_t begin = record.find_last_of('\0', end - 2) + 1;
    const std::string name = record.substr(begin, end - 1 - begin);
    const auto length = static_cast<int>(end - begin);
    const std::string_view stored_length(reinterpret_cast<const char *>(&length), sizeof(int));
    if (begin < sizeof(int) || record.compare(begin - sizeof(int), sizeof(int), stored_length) != 0)
      break;
    names.push_back(name);
    end = begin - sizeof(int);
  }
  return names;
}

}  // namespace multipole_bc
