// The errors about a deck: its words, its files, and what it asks of LAMMPS.

// Commands and keywords.
FAILURE(missing_arguments, "Missing arguments. Use {usage}.")
FAILURE(missing_value, "Missing value for {keyword}. Give {wanted}.")
FAILURE(illegal_value, "Illegal value '{value}' for {keyword}. Give {wanted}.")
FAILURE(unknown_keyword, "Unknown keyword '{keyword}'. Use {known}.")
FAILURE(fix_missing,
        "{command} needs a fix multipole_bc. Define one first, as in 'fix bc all multipole_bc "
        "order 2'.")
FAILURE(second_fix,
        "Only one fix multipole_bc can exist, and there already is one. Unfix {fix} before "
        "defining a second.")
FAILURE(no_result_yet, "Fix {fix} has no result yet. Run minimize or minimize/multipole first.")
FAILURE(no_such_output, "Fix {fix} has no output {number}. Use 1 to {count}.")
FAILURE(keeps_starting_over,
        "The iteration keeps starting over. Remove the fixes that move or add atoms.")

// Files.
FAILURE(file_and_dump_alike, "file and dump both name {file}. Give each a name of its own.")
FAILURE(file_not_writable,
        "Cannot write the file {file}: {reason}. Name a regular file in a folder that exists and "
        "can be written.")
FAILURE(restart_damaged,
        "The state of this fix in the restart file is damaged. Use another fix ID to start over "
        "from the atoms in the file.")
FAILURE(restart_too_new,
        "The restart file holds this fix in format {format}, and this plugin reads formats up to "
        "{newest_format}. Update the plugin, or use another fix ID to start over.")

// What the method does not cover.
FAILURE(box_changes,
        "Fix {fix} changes the box, but a clamped shell needs the host's lattice to stay as it "
        "is. Use <clamp no>, or relax the perfect crystal first and unfix {fix} before this run.")
FAILURE(no_pair_style,
        "There is no pair style that computes forces. Give pair_style and pair_coeff.")
FAILURE(accelerator_package,
        "The KOKKOS, GPU and INTEL packages are not supported. Use the plain, opt or omp variant "
        "of the pair style.")
FAILURE(long_range_forces,
        "Long-range forces are not covered. Remove kspace_style, and use a short-ranged pair "
        "style.")
FAILURE(bonded_forces,
        "Bonded forces are not covered. Remove all bonds, angles, dihedrals and impropers, and "
        "describe the crystal with a pair style alone.")
FAILURE(tail_correction, "The long-range tail correction is not covered. Use pair_modify tail no.")
FAILURE(neighbor_exclusions,
        "Neighbor lists that depend on groups or molecules are not covered. Remove neigh_modify "
        "include and exclude.")
FAILURE(charge_equilibration,
        "Fix {style} makes the forces long-range, which is not covered. Unfix {fix}.")
FAILURE(several_replicas,
        "Multi-replica runs such as neb are not covered. Unfix this fix for them.")
FAILURE(run_style, "Run style {style} is not covered. Use run_style verlet.")

// The pair style.
FAILURE(pair_style_not_covered,
        "Pair style {style} is not covered: {reason}. Use a short-ranged style whose forces "
        "depend on the types and places of atoms alone.")
FAILURE(atom_style_not_covered,
        "Pair style {style} with atom style {atom_style} is not covered: atoms with spins, "
        "dipoles, shapes or contacts are not. Use an atom style and a pair style for point atoms.")
FAILURE(per_atom_weight,
        "Pair style {style} has the per-atom weight v_{variable}, which has no value on the "
        "plugin's own atoms. Give a number or an equal-style variable as the weight.")
FAILURE(per_atom_property,
        "Pair style {style} reads the per-atom property {property}, which differs among atoms of "
        "one type, and the plugin's own atoms have only types. Give each value an atom type of "
        "its own.")
FAILURE(per_atom_energies,
        "The per-atom energies of pair style {style} do not add up to its energy. Use a style "
        "that supports compute pe/atom.")
FAILURE(no_per_atom_energies,
        "Pair style {style} gives a total energy but no per-atom energies, which the plugin needs "
        "to leave out the surface of its crystal. Use a style or a KIM model that supports compute "
        "pe/atom.")
FAILURE(pair_style_not_local,
        "Pair style {style} gives other answers for a piece of your sample on its own: they "
        "differ by {energy:.2g unit} per atom and {force:.2g unit}. It must depend only on the "
        "types and places of nearby atoms, and not on the box, IDs or velocities. [{!weights}If "
        "it does, the sample's own pairs are miscounted: move the atoms off the box's faces, and "
        "keep the cut-off off their distances.][Give numbers in place of the weights{weights}.]")
FAILURE(crystal_came_apart,
        "The plugin's own crystal has come apart. Check that the defect relaxes in a large "
        "periodic cell, and start from there.")

// The machine and the plugin.
FAILURE(too_many_atoms_on_rank,
        "LAMMPS holds at most {atoms} atoms on one rank, and the crystal needs more. Use more "
        "ranks or a smaller radius.")
FAILURE(out_of_memory, "Out of memory. Use a smaller radius, or spread the run over more machines.")
FAILURE(bug,
        "A bug in the plugin has broken the rule that {rule}. Please report it with your deck.")
