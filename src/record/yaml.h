#pragma once

#include <string>

#include "record/record.h"

// Writes records as YAML. Each scalar reads back as the same type and value under YAML 1.1 and 1.2.
namespace multipole_bc {

/// The record as a YAML document.
std::string to_yaml(const Record &record);

// A value in YAML's flow style, with no line break.
std::string to_yaml_line(const Value &value);

// Lists the paths of the values that depend on the axes or on the numbering of the atoms, under the
// name of their kind. The items of a list share its path. With this, a front end can bring a record
// into its own axes without knowing any key.
Record value_types(const Record &record);

}  // namespace multipole_bc
