// The errors about the atoms, the potential and the settings, which any front end can meet.

// The lattice and the defect.
FAILURE(no_atoms, "There are no atoms. Create the crystal first.")
FAILURE(bad_structure,
        "The structure is not valid: [{cause=sizes}its positions, types and IDs differ in "
        "number][{cause=types}an atom type is below 1][{cause=not_finite}a position or a box edge "
        "is not finite][{cause=box}the box has no volume]. Correct it.")
FAILURE(no_lattice,
        "The atoms form no lattice with up to {atoms_per_cell} atoms per cell, as in a glass or a "
        "liquid. Start from one crystal with one local defect. A loop needs a cell of about twice "
        "its diameter.")
FAILURE(types_do_not_repeat,
        "The atoms lie on a lattice, but their types do not repeat in a cell of up to "
        "{atoms_per_cell} atoms, as in a random alloy. Such a host has no one far field or energy "
        "per atom: use a pure or ordered host, or average over periodic cells. If a type only "
        "marks a frozen layer, give it the host's potential.")
FAILURE(too_many_out_of_place,
        "The atoms form no lattice with one local defect: {count} atoms or sites are out of "
        "place. Start from one convex crystal with one defect, and give a large one a larger "
        "cell.")
FAILURE(atoms_far_away, "Some atoms lie far away from the crystal. Delete them.")
FAILURE(box_does_not_fit,
        "The periodic box does not fit its lattice: its {axis} edge is {edge}, and the nearest "
        "lattice vector is {lattice_vector}. Make the box a whole number of cells, or use a "
        "non-periodic boundary.")
FAILURE(separate_defects,
        "There are {defects} separate defects, more than twice the cut-off apart, and the "
        "infinite crystal holds one. Keep one of them.[ To treat them as one complex, give <clamp "
        "no> <radius {radius_needed:.3g}>.]{+alloy}")
FAILURE(defect_joins_its_image,
        "There is 1 defect, of {points:#point}, and it joins its own periodic image: it is a "
        "line, a plane or a lattice of defects, or too large for its cell. Use a larger cell "
        "around one local defect, or for a line the keyword line.{+alloy}")
FAILURE(defect_at_surface,
        "The only defect [{!has_moved}is at a free surface of your atoms, near "
        "{position}][{?has_moved}has moved to a free surface of your atoms, from {position}]. The "
        "infinite crystal has no surface, so there is no result. Put the defect well inside the "
        "crystal, or use a periodic cell.")

// The free region and the clamped shell.
FAILURE(solutes_outside_ball,
        "{atoms} atoms outside the free ball have another type than their lattice site, as in a "
        "random alloy. Such a host has no one far field: use a pure or ordered host with one "
        "local defect.")
FAILURE(sample_too_small,
        "The sample is too small for the clamped shell[: it is only {width:.4g} wide.][, {+room}] "
        "{+size_needed}")
FAILURE(shell_too_thin,
        "The clamped shell is thinner than {+reach}: the sample is too small, {+room} "
        "{+size_needed}")
FAILURE(defect_outside_ball,
        "The defect lies outside the free ball: a vacant site or a foreign or extra atom is "
        "{extent:.4g} from the centre {center}, and the radius is {radius:.4g}. Move the center, "
        "remove what is not part of the defect, or enlarge the radius.[ {+size_needed}]")
FAILURE(core_outside_cylinder,
        "The dislocation's core lies outside the free cylinder: it reaches {extent:.4g} from the "
        "centre {center}, and the radius is {radius:.4g}. Enlarge the radius, or leave it out.[ "
        "{+size_needed}]")
FAILURE(radius_too_small,
        "The radius {radius:.4g} leaves no atoms free. Use at least the bond length, "
        "{bond_length:.4g}.[ {+size_needed}]")
FAILURE(forces_differ,
        "The forces on the free atoms differ by {force:.3g} from those in the infinite crystal, "
        "so there is no result. Remove any fix that moves clamped atoms, keep the defect well "
        "inside the radius, and use a pair style that depends only on the types and places of "
        "nearby atoms.")
FAILURE(boundary_does_not_settle,
        "The boundary did not settle in {updates} updates of <order auto>: it still changes by "
        "{change:.1e}. Use a larger radius, <predictor lattice> or tighter tolerances.")

// Lines.
FAILURE(line_not_periodic,
        "The box is not periodic along {axis}, the axis of the line. Use {@periodic_boundary} "
        "there, or name another axis after line.")
FAILURE(line_does_not_repeat,
        "The atoms do not fill the periodic box along {axis}, so no line repeats there. Make the "
        "box a whole number of cells long, or name another axis after line.")
FAILURE(line_missing, "The atoms have a dislocation along {axis}. Give the keyword line {axis}.")
FAILURE(line_in_plane,
        "In dimension 2 only point defects are covered. Leave out line, or use {@dimension_3}.")
FAILURE(dislocation_in_plane,
        "The atoms have a dislocation, and in dimension 2 only point defects are covered. Remove "
        "it, or use {@dimension_3} and the keyword line.")
FAILURE(several_dislocations,
        "There are [{?are_more}more than ]two dislocations, near {position} and {other_position}, "
        "and the infinite crystal holds one. Give a cylinder around one of them, with no "
        "periodic boundary across it, or a perfect crystal with burgers and center.")
FAILURE(partial_dislocation,
        "A fault runs from near {position} to the surface. That is a partial dislocation, whose "
        "Burgers vector is no lattice vector and whose energy has no limit, or one that is split "
        "wider than the sample. Give the whole dislocation in a wider cylinder, or a perfect "
        "crystal with burgers and center.")
FAILURE(cylinder_too_narrow,
        "There is a dislocation, but too little good crystal around its core to show the lattice. "
        "Use a wider cylinder, with the line near its axis.")
FAILURE(burgers_needs_line, "burgers needs the direction of the dislocation. Give line x, y or z.")
FAILURE(burgers_needs_center,
        "The crystal is perfect, and the dislocation has no place in it. Give <center x y z>.")
FAILURE(burgers_no_lattice_vector,
        "The Burgers vector {burgers} is no lattice vector: a near one is {lattice_vector}. Give "
        "that of the whole dislocation, in box units and the box's axes. It splits into partials "
        "by itself.")
FAILURE(burgers_too_long,
        "The Burgers vector {burgers} is longer than {longest:.4g unit}, and no crystal holds "
        "such a dislocation together. Give one of the lattice's short vectors, in units of length "
        "and not of the lattice.")
FAILURE(burgers_contradicts_atoms,
        "The Burgers vector {burgers} contradicts the atoms, whose dislocation has "
        "{burgers_found}, counter-clockwise about the positive axis. Give that, or leave out "
        "burgers.")
FAILURE(burgers_without_dislocation,
        "The Burgers vector contradicts the atoms, which have a defect but no dislocation. Leave "
        "out burgers, or give a perfect crystal to insert the dislocation into.")
FAILURE(dislocation_glides_to_surface,
        "The dislocation glides off towards the surface of your atoms. Hold the outer ones with "
        "{@hold_atoms}, or use <clamp yes> in a cylinder that has room for it.")
FAILURE(dislocation_glides_to_shell,
        "The dislocation glides off, from {center} to the clamped shell at {position}, so it has "
        "no core energy. A shear stress in the host drives it: remove that, or give <host "
        "relaxed>.")
FAILURE(radius_too_small_for_core,
        "The free radius of {radius:.4g unit} is too small for the dislocation, whose core has "
        "run into the clamped shell. Give <radius {radius_needed:.0f}> or more, with enough atoms "
        "for it, or leave the radius out.")

// The potential and the host.
FAILURE(host_unstable,
        "The host crystal is mechanically unstable under this potential: [{cause=phonon}a phonon "
        "has an imaginary frequency][{cause=sound_wave}a sound wave along {direction} has no real "
        "speed][{cause=optical_mode}an optical mode, a shift between its sublattices, lowers the "
        "energy][{cause=elastic_constants}its elastic constants are not positive definite]. "
        "Check the lattice type, the lattice constant and the pair_coeff lines, and that "
        "tabulated forces are interpolated.")
FAILURE(basis_far_from_equilibrium,
        "The host's basis is far from its internal equilibrium. Relax the perfect crystal first; "
        "its sublattices would shift roughly as follows: {shifts*shift*, }.")
FAILURE(no_stress_free_lattice,
        "The potential has no stress-free lattice near that of the atoms, or is too rough to show "
        "one. Use <host given>, or build the crystal nearer to its equilibrium.")
FAILURE(no_energy,
        "The pair style gives forces but no energy, so a defect has no formation energy. Use a "
        "potential that has one.")
FAILURE(energy_not_finite,
        "The energy is not finite. Look for atoms that lie on top of each other.")
FAILURE(forces_not_finite,
        "The pair style gives energies or forces that are not finite. Look for atoms that lie on "
        "top of each other, and check the pair_coeff lines.")
FAILURE(response_of_wrong_size,
        "The force field's answer does not have one force and one energy for each atom. Correct "
        "its compute().")
FAILURE(bad_cutoff, "The force field's cut-off is {cutoff:g}. Give it a positive, finite one.")
FAILURE(reach_too_long,
        "The potential's forces reach farther than {cutoffs} times its cut-off of {cutoff:.4g}, "
        "so that no shell can stand in for the crystal outside. Use a short-ranged potential.")
FAILURE(potential_changed,
        "The potential has changed during the minimization, through a variable weight or fix "
        "adapt, so there is no result. Set its parameters before the run, and keep them fixed.")
FAILURE(green_function_interrupted,
        "The host's Green's function was stopped by a timeout before it was built, so there is no "
        "result. {@minimize_again} with more time, or with more ranks.")
FAILURE(expansion_diverges,
        "The host has such soft waves, as layers that bend do, that the multipole expansion "
        "diverges at a radius of {radius:.4g}. Use <order auto> <predictor lattice>.")

// The size of the plugin's own crystal.
FAILURE(maxatoms_too_few,
        "maxatoms is too few for any crystal around this defect. Give <maxatoms {maxatoms}> or "
        "more.")
FAILURE(probe_exceeds_maxatoms,
        "The potential's cut-off of {cutoff:.4g unit} is so long that measuring the host takes "
        "{atoms} atoms, which is more than maxatoms. Use a shorter cut-off, or give <maxatoms "
        "{maxatoms}> or more.")
FAILURE(crystal_exceeds_memory,
        "A crystal of {atoms:.2g} atoms around this defect would not fit into memory. Lower "
        "maxatoms, or spread the run over more machines.")
FAILURE(radius_exceeds_maxatoms,
        "A crystal with radius {radius:.4g} has about {atoms} atoms, more than <maxatoms "
        "{maxatoms}>. Leave out one of the two.")
FAILURE(radius_exceeds_memory,
        "A crystal with radius {radius:.4g} has {atoms:.2g} atoms and would not fit into memory: "
        "it needs about {gigabytes:.2g} GB, and {gigabytes_free:.2g} GB are free. Give a "
        "tolerance in place of the radius, or spread the run over more machines.")
