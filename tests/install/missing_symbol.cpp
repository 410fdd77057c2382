// Makes a plugin need a function that no LAMMPS has, as one built for another update might.

namespace LAMMPS_NS {
__attribute__((weak, visibility("default"))) void function_of_another_update();
}

void call_missing_function() { LAMMPS_NS::function_of_another_update(); }
