// The errors of a hop: its targets, the file that lists them, and its path.

FAILURE(hop_of_line,
        "saddle/multipole covers point defects in three dimensions. For a line or in dimension 2, "
        "use neb without this fix.")
FAILURE(atom_ids_needed, "saddle/multipole needs atom IDs. Remove atom_modify id no.")
FAILURE(unknown_atom,
        "Unknown atom ID {atom}: no atom has it. Look it up in a dump, and mind that delete_atoms "
        "numbers the atoms anew unless it has compress no.")
FAILURE(two_targets, "Atom {atom} has two targets. Give each atom once.")
FAILURE(target_not_finite, "The target of atom {atom} is not finite. Give three numbers.")
FAILURE(no_destinations,
        "The request names no atom that moves. Give a destination, or use find_hop_through for "
        "atoms that are near a saddle.")
FAILURE(hop_does_not_move,
        "The hop does not move: no atom is farther than {distance:.2g} from its target. Give the "
        "places where the atoms end, in box units.")
FAILURE(too_many_atoms_move,
        "The targets move {atoms} atoms, which is no hop of one defect. Check that they have the "
        "origin and the IDs of these atoms: create_atoms gives other IDs on another number of "
        "ranks.")
FAILURE(target_on_atom,
        "The target of atom {atom} is on top of atom {other_atom}, {distance:.2g} away from it. "
        "Give an empty place, or a target for that atom too.")
FAILURE(final_given_twice, "final is given twice. Put all the atoms into one file.")
FAILURE(final_file_unreadable,
        "Cannot read the final file {file}: {reason}. Check its name and its folder.")
FAILURE(final_file_empty,
        "{+final_file} lists no atoms. Give their number, and then a line of ID x y z for each.")
FAILURE(final_file_too_short,
        "{+final_file} ends after {atoms:#atom}, but its count is {count}. Correct the count, or "
        "add the missing lines.")
FAILURE(final_file_broken,
        "{+broken_line} [{cause=dump}It is a dump. Of its header, keep only the number of "
        "atoms.][{cause=no_count}Begin it with the number of atoms that follow, as for "
        "neb.][{cause=too_long}It has more atoms than its count of {count}. Correct the "
        "count.][{cause=bad_line}Give an atom's ID and its x, y and z, with spaces between them.]")
FAILURE(property_has_no_start,
        "The relaxed atoms show another host or defect than they did at first, so the {property} "
        "has no start. Use a larger cell.")
FAILURE(no_atom_to_move,
        "The core in the infinite crystal is not that of your atoms, and has no atom near "
        "{position} to move. Start from the atoms of that core: shake yours off a saddle, or use "
        "a larger cell.")
FAILURE(hop_too_wide,
        "The hop reaches {extent:.4g} from its centre, and its path needs a crystal of {atoms} "
        "atoms, which is more than maxatoms or the memory allow. Move only atoms next to the "
        "defect, or give <maxatoms {maxatoms}>.")
FAILURE(path_out_of_steps, "{+saddle_out_of_steps}")
FAILURE(start_is_saddle,
        "{+no_barrier} the start is itself a saddle, with {modes:#unstable mode}. Start from a "
        "minimum, or leave out {@no_targets} to get this saddle's barrier.")
FAILURE(start_is_not_lowest,
        "{+no_barrier} the search has found a state {fall:.4g unit} below your atoms, and the "
        "targets do not fit that state. Start from its atoms, or give <stability escape> for the "
        "hop of your own.")
FAILURE(start_slides_away,
        "{+no_barrier} the start is no minimum, and slides away. Give <stability escape> to find "
        "one.")
FAILURE(top_is_flat,
        "{+no_barrier} its highest point is flat, and no saddle in the infinite crystal. Give a "
        "hop to a deeper minimum.")
FAILURE(targets_fall_back,
        "{+no_barrier} from their targets the atoms fall back to where they started. Give the "
        "places that they have in a neighbouring minimum.")
FAILURE(energy_has_no_top,
        "{+no_barrier} the energy only [{?rises}rises][{!rises}falls] on the way to the targets, "
        "by {energy:.3g}. Give the places that the atoms have in a neighbouring minimum, and "
        "start from one.")
FAILURE(no_saddle_found,
        "No saddle was found that joins the start with another state, though the way to the "
        "targets leads over higher ground. Give a shorter hop, with all the atoms that move.")
FAILURE(not_near_saddle,
        "The atoms are not near a saddle, so there is no barrier: no unstable mode leads to one. "
        "Say with {@targets} where they are to go.")
FAILURE(perfect_crystal_has_no_saddle,
        "The atoms are a perfect crystal and not near a saddle. Say with {@targets} where they "
        "are to go.")
