#pragma once

#include <vector>

#include "record/record.h"

// The vector of the fix, f_ID[1] and so on, as a view of a result's record. A property gives itself
// an output with a row in the table of outputs.cpp, and restart files then keep that value too.
// docs/fix_multipole_bc.md lists the outputs.
namespace multipole_bc {

// One value of the record, which takes one output for each of its independent components.
struct Output {
  enum class Source {
    Result,     // It is known for any positions of clamped atoms.
    Stability,  // It is known once a minimisation has ended.
    Property,   // The same holds for it, and it comes from a PropertyReport.
    Run,        // It counts what the runs have done, and is known at any time.
  };

  enum class Shape {
    Number,
    Tensor,       // The six components are in the order xx, yy, zz, xy, xz, yz.
    VoigtMatrix,  // The 21 components are the upper triangle, row by row.
  };

  int number;  // The first output that it takes, from 1.
  const char *path;
  Source source;
  Shape shape = Shape::Number;
};

const std::vector<Output> &all_outputs();
int count_of_outputs();
// The number is between 1 and count_of_outputs().
const Output &output_with(int number);
// It is zero if the record lacks the value, or if no value has this number.
double value_of_output(int number, const Record &record);

}  // namespace multipole_bc
