// The errors of the vibrations and the polarisability.

FAILURE(
    property_of_line,
    "The keyword [{?wants_vibrations}<vibrations yes>][{!wants_vibrations}<polarizability yes>] "
    "covers point defects, clusters and loops, and not [{?is_flat}a crystal in two "
    "dimensions][{!is_flat}a line or a dislocation]. Leave it out.")
FAILURE(trials_need_search, "The keyword trials needs <stability search>.")
FAILURE(temperatures_need_vibrations, "The keyword temperatures needs <vibrations yes>.")
FAILURE(
    mass_needed,
    "The vibrations need one positive mass for all atoms of type {type}. Give that type a mass, "
    "and give atoms of another mass a type of their own.")
FAILURE(entropy_of_saddle,
        "The state has {modes:#unstable mode}, so it has no entropy. Its energy stands. Give "
        "<stability escape> to go down to a minimum, or leave out <vibrations yes>.")
FAILURE(hessian_exceeds_memory,
        "The Hessian of {atoms} atoms would need {gigabytes:.2g} GB, and {gigabytes_free:.2g} "
        "GB are "
        "free, so the vibrations are not computed. The energy stands. Use a machine with more "
        "memory[{?has_several_ranks}, or fewer ranks on it], or leave out <vibrations yes>.")
