#pragma once

#include <any>
#include <map>
#include <string>

namespace multipole_bc {

// Costly results that belong to one object, each under its name. The object need not know their
// types, so a later folder can keep its results with an object of an earlier one.
using Memo = std::map<std::string, std::any>;

// Returns the entry with this name, which starts as an Entry without arguments.
template <class Entry>
Entry &entry_of(Memo &memo, const std::string &name) {
  std::any &entry = memo[name];
  return entry.has_value() ? std::any_cast<Entry &>(entry) : entry.emplace<Entry>();
}

}  // namespace multipole_bc
