// The parts that wordings share or repeat, and the advice that a front end may replace. The file
// that includes this defines the macro.

// Items of lists.
MULTIPOLE_BC_CLAUSE(shift, "type {type} at {position} by {shift_vector}")
MULTIPOLE_BC_CLAUSE(alias, "type {type} counts as type {species}")
MULTIPOLE_BC_CLAUSE(constant, "{constant:.9g}")
MULTIPOLE_BC_CLAUSE(added, "{count:+.0f} of type {type}")
MULTIPOLE_BC_CLAUSE(minimum, "at {fraction:.2f} of the path, {energy:.4g unit} above the start")

// Shared parts.
MULTIPOLE_BC_CLAUSE(share_of_roughness,
                    "That is {error:.1g unit} of the error estimate, which only a more exact form "
                    "of the potential removes.")
MULTIPOLE_BC_CLAUSE(force_left,
                    "the remaining force of {force:.2g} is worth up to {error:.1g unit}")
MULTIPOLE_BC_CLAUSE(saddle_out_of_steps,
                    "The search for the saddle ran out of steps and did not converge: a force of "
                    "{force:.2g} remains. Raise maxiter and maxeval.")
MULTIPOLE_BC_CLAUSE(missed_tolerance,
                    "error estimate of {error:.2g unit} misses the tolerance of {tolerance:.2g}: "
                    "{+cause_of_miss} <tolerance {tolerance_in_reach:.0e}>.")
MULTIPOLE_BC_CLAUSE(cause_of_miss,
                    "[{cause=maxatoms}maxatoms stops the crystal from growing. Give <maxatoms "
                    "{maxatoms}>, or][{cause=memory}the crystal of {atoms:.2g} atoms that it "
                    "needs would not fit into memory. Spread the run over more machines, or "
                    "give][{cause=roughness}a larger radius does not help, because the potential "
                    "is too rough. Use a smoother one, or give][{cause=soft_waves}the host has "
                    "such soft waves that its far field is that of a large supercell, whose error "
                    "falls slowly. Give a much larger radius, or][{cause=wandering}the defect "
                    "glides or changes in every crystal. Relax it in a larger cell, or "
                    "give][{cause=lattice}a larger radius does not help, because the host's "
                    "lattice is too uncertain. Give {@lattice_command}, or][{cause=stress}a "
                    "larger radius does not help, because the host's stress has moved the "
                    "dislocation, or its lattice is too uncertain. Give <host relaxed>, "
                    "or][{cause=minimization}a larger radius does not help, because the forces "
                    "fall no further, as with a rough potential. Use a smoother one, or "
                    "give][{cause=round_off}a larger radius does not help, because the error is "
                    "at round-off. Give]")
MULTIPOLE_BC_CLAUSE(reach,
                    "[{!is_reach_measured}twice the cut-off][{?is_reach_measured}the forces' "
                    "measured reach]")
MULTIPOLE_BC_CLAUSE(size_needed,
                    "A free radius of {radius_needed:.4g} and a shell of {+reach}, {reach:.4g}, "
                    "need a cluster of radius {cluster_radius:.4g} or a periodic box more than "
                    "{box_width:.4g} wide.[ Or use <radius {largest_radius:.4g}> or "
                    "less.][{?is_periodic_cell} With <clamp no>, any periodic cell will "
                    "do.][{?has_surface} Your atoms end in free surfaces, which must be as far "
                    "from the centre as that cluster's. With <clamp no>, they may be nearer.]")
MULTIPOLE_BC_CLAUSE(room, "with room only to {room:.4g} from the centre {center}.")
MULTIPOLE_BC_CLAUSE(alloy,
                    "[{?is_alloy} A random alloy has no one far field: use a pure or ordered "
                    "host.]")
MULTIPOLE_BC_CLAUSE(no_barrier, "The path has no barrier:")
MULTIPOLE_BC_CLAUSE(final_file, "The final file {file}")
MULTIPOLE_BC_CLAUSE(broken_line, "{+final_file} is broken in line {line}, '{quote}'.")

// Advice that only a deck can follow as it stands.
MULTIPOLE_BC_CLAUSE(lattice_command, "a lattice command that matches the atoms")
MULTIPOLE_BC_CLAUSE(minimize_again, "Minimize again")
MULTIPOLE_BC_CLAUSE(displace_atoms, "displace_atoms random")
MULTIPOLE_BC_CLAUSE(force_tolerance, "an energy tolerance of 0 and a force tolerance")
MULTIPOLE_BC_CLAUSE(smaller_force_tolerance,
                    "an energy tolerance of 0 and a smaller force tolerance")
MULTIPOLE_BC_CLAUSE(periodic_boundary, "boundary p")
MULTIPOLE_BC_CLAUSE(hold_atoms, "fix setforce")
MULTIPOLE_BC_CLAUSE(targets, "atom or final")
MULTIPOLE_BC_CLAUSE(no_targets, "atom and final")
MULTIPOLE_BC_CLAUSE(dimension_3, "dimension 3")
