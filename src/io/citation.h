#pragma once

namespace multipole_bc {

// LAMMPS's citation reminder shows the first line on the screen, and all of this in the log.
inline constexpr const char *citation =
    "fix multipole_bc command: doi:10.1137/24M165836X\n\n"
    "@Article{Braun25,\n"
    " author = {Julian Braun and Christoph Ortner and Yangshuai Wang and Lei Zhang},\n"
    " title = {Higher-order Far-field Boundary Conditions for Crystalline Defects},\n"
    " journal = {SIAM J. Numer. Anal.},\n"
    " year = {2025},\n"
    " eprint = {2210.05573},\n"
    " archiveprefix = {arXiv},\n"
    " doi = {10.1137/24M165836X}\n"
    "}\n\n";

}  // namespace multipole_bc
