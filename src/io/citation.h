#pragma once

namespace multipole_bc {

// For LAMMPS's citeme, which shows the first line on the screen and all of it in the log.
inline constexpr const char *citation =
    "fix multipole_bc command: doi:10.48550/arXiv.2210.05573\n\n"
    "@Misc{Braun22,\n"
    " author = {Julian Braun and Christoph Ortner and Yangshuai Wang and Lei Zhang},\n"
    " title = {Higher-order Far-field Boundary Conditions for Crystalline Defects},\n"
    " year = {2022},\n"
    " eprint = {2210.05573},\n"
    " archiveprefix = {arXiv},\n"
    " doi = {10.48550/arXiv.2210.05573}\n"
    "}\n\n";

}  // namespace multipole_bc
