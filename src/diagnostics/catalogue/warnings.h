// The warnings. A log has those about one result in the order of this list.

// About the deck and the run.
WARNING(restart_keywords_differ,
        "The keywords differ from those in the restart file, so the iteration starts over.")
WARNING(restart_boundary_too_large,
        "The boundary is too large for a restart file, and is left out.")
WARNING(preconditioner_not_used,
        "Another fix, or this fix's group, acts on free atoms. The preconditioned solver cannot "
        "honour that, so the current min_style is used.")
WARNING(outputs_outdated,
        "Atoms were created or deleted since the last run, and the outputs are still those of "
        "that run. Minimize again.")

// About the host and the sample.
WARNING_ONCE(several_defects,
             "There are {defects} separate defects, more than twice the cut-off apart. The result "
             "is that of all of them together. Keep one, or give a radius if the complex is "
             "meant.")
WARNING_ONCE(basis_shifted,
             "The host's basis is not at its internal equilibrium. The result is for the host "
             "with its sublattices shifted there: {shifts*shift*, }.")
WARNING_ONCE(host_under_stress,
             "The host is under stress: its pressure is {pressure:.5g unit}[, with shear up to "
             "{shear:.5g unit}]. The result is the limit of periodic cells at this lattice; the "
             "stress changes the formation energy by about {energy_shift:+.2g unit}. [A lattice "
             "constant of {relaxed_constants*constant*, } in place of {constants*constant*, }][A "
             "strain with {strain}] removes it, and so does <host relaxed>.")
WARNING_ONCE(small_cell,
             "The cell may be too small to tell the host from the defect: it was read as "
             "{repeats:#repeat} of a host with {atoms_per_cell} atoms in each. If that is not "
             "your crystal, use a larger cell.")
WARNING_ONCE(loose_lattice_fit,
             "The lattice fit is loose: the atoms fix the host's strain only to "
             "{strain_uncertainty:.1g}, which is {error:.1g unit} in the "
             "energy[{?is_stress_free}; the stress-free lattice fits them and is used]. Give "
             "{@lattice_command}, or a periodic box.")
WARNING_ONCE(step_at_cutoff,
             "The potential has a step or a kink at a cut-off of {cutoff:.6g unit}, {distance:.1g "
             "unit} from a shell of neighbours: a pair's energy jumps by {energy:.1g unit}, and "
             "its force by {force:.1g unit}. The defect's far field carries pairs across it. "
             "[{?is_left_out}The result leaves those steps out, as if the cut-off lay between two "
             "shells, and a periodic cell does not.][{!is_left_out}The result includes those "
             "steps, and may change with the radius.] That is {error:.1g unit} of the error "
             "estimate. [{?spoils_dipole}The dipole may be far off. ]A cut-off farther from the "
             "shell removes it, as does a smooth one.")
WARNING_ONCE(rough_potential,
             "The potential is rough: its elastic constants change by {percent:.2g}% with the "
             "size of a small strain, [{!step}and do not settle at a larger one, as when "
             "neighbours lie by a kink of the potential. The dipole and the relaxation volume may "
             "be far off. Compare two radii.][as with a table of few digits or points. Those at "
             "a strain of {step:.0e} are used, which are steady to {percent_left:.1g}%. The "
             "dipole and the relaxation volume are uncertain by about the first figure.]")
WARNING_ONCE(decorated_dislocation,
             "The dislocation comes with point defects, or a jog: each period differs from the "
             "plain one by atoms, {atoms_added*added*, }. The core energy includes theirs.")
WARNING(box_not_relaxed,
        "The box has not relaxed to zero pressure on all axes, but the result is for the "
        "stress-free host. For the host under that stress, relax the perfect crystal to it first "
        "and give <host given>. If the stress-free one is meant, give <host relaxed>.")
WARNING(no_defect,
        "The atoms were read as a perfect crystal with {atoms_per_cell} in each cell of the host, "
        "so there is no defect.")

// About the result.
WARNING_ONCE(defect_near_shell,
             "The defect is close to the clamped shell: it reaches {extent:.2f unit} from the "
             "centre, and the free radius is {radius:.4g}. The result and its error estimate are "
             "doubtful. [Give <maxatoms {maxatoms}>.][{!maxatoms}Use a radius of "
             "{radius_needed:.3g} or more, centred on the defect[{?is_in_sample}, in a sample "
             "with room for it].]")
WARNING(far_field_inaccurate,
        "The host is so anisotropic, or so close to an instability, that its far field is good "
        "only to {relative_error:.1g}. Check the result with a larger radius.")
WARNING(green_function_inaccurate,
        "The host is so anisotropic, or so close to an instability, that the correction of its "
        "Green's function is cut off at its largest radius, and is good only to "
        "{relative_error:.1g} there. The error estimate allows for it. Check the dipole with "
        "another radius.")
WARNING(window_cuts_core,
        "The smooth window cuts into the defect's core, so the dipole and the relaxation volume "
        "are {percent:.0f}% off. Use <window sharp>, or a larger radius.")
WARNING_ONCE(energy_depends_on_order,
             "The potential's energy depends on the order of the atoms, by about {site_noise:.1g "
             "unit} for each, as with single precision, or a file whose entries for a pair of "
             "elements and its reverse differ. {+share_of_roughness}")
WARNING_ONCE(energy_misses_forces,
             "The potential's energy does not match its forces: they differ from its slope by "
             "about {slope_mismatch:.1g unit}, as when a pair style interpolates the two "
             "separately or leaves out a derivative. {+share_of_roughness}")
WARNING(constraints_left_out,
        "Another fix holds atoms still or adds forces ({atoms:#atom}). That is left out of the "
        "result, for which all atoms are free.")
WARNING(forces_added,
        "Another fix adds forces ({atoms:#atom}). The result is that of the defect under them, "
        "and leaves out the fix's own energy.[{?misses_tolerance} The tolerance is not met: use a "
        "larger sample.]")
WARNING(atoms_held,
        "Another fix, or this fix's group, holds free atoms still or adds forces ({atoms:#atom}), "
        "so the defect is not fully relaxed[{?misses_tolerance} and the tolerance is not met]. "
        "Remove that fix and use group all: the shell is clamped already.")
WARNING(cell_left_lattice,
        "Your atoms have left their lattice while they relaxed, because the box holds them far "
        "from the stress-free host. The result is that of the defect as you made it, relaxed in "
        "that host. If you need your own atoms too, first relax the perfect crystal with fix "
        "box/relax.")
WARNING_ONCE(defect_left_site,
             "The defect has left its starting site: its centre has moved by {distance:.2g unit}, "
             "from {start} to {position}. The result is that of the new site, which the dump "
             "keyword writes out. If that is the state that you mean, start there.")
WARNING_ONCE(core_left_center,
             "The dislocation's core has left its starting centre: it has moved by {distance:.2g "
             "unit}, from {start} to {position}. The result is that of the core in its new place, "
             "which the dump keyword writes out. If that is the core that you mean, start there.")
WARNING(core_changed,
        "The core has changed on its way from your atoms to the infinite crystal: "
        "[{?has_lost_symmetry}it has lost a symmetry that only the cell gave it, and ]an atom has "
        "moved by {shift:.2g unit}. The result is that of the new core, which the dump keyword "
        "writes out. A larger cell and a tighter minimization start nearer to it.")
WARNING(stability_interrupted,
        "The check of stability was stopped by a timeout or fix halt, so the result may be a "
        "saddle. {@minimize_again} with more time.")
WARNING(search_interrupted,
        "The search for the lowest state was stopped by a timeout or fix halt, after "
        "{trials:#trial}. The result is the lowest so far. {@minimize_again} with more time.")
WARNING(search_unfinished,
        "The search may have missed a lower state: it was still going down, or could not relax or "
        "solve its trials. Search again from the result's atoms, with <trials {trials}> and with "
        "no tight maxatoms.")
WARNING(
    search_left_out,
    "There was no search for a lower state, so this one may be metastable. A search needs a "
    "converged minimization with no other forces on the free atoms, and no start at a saddle of "
    "a hop.")
WARNING(flat_mode,
        "The result may be a saddle: one of its modes is too flat to tell its sign. Shake the "
        "core with {@displace_atoms} and compare, or give <stability ignore>.")
WARNING(saddle,
        "The result is a saddle and no minimum: it has {modes:#unstable mode}. Give <stability "
        "escape> to go down to a minimum, or <stability ignore> if the saddle is meant.")
WARNING(escape_failed,
        "The result is a saddle and no minimum: it has {modes:#unstable mode}, and the escape has "
        "not reached a minimum. [{?is_dislocation}Start from another center, or from a cylinder "
        "whose core is shaken.][{!is_dislocation}Shake the core with {@displace_atoms}, and "
        "minimize again.]")
WARNING(crystal_not_converged,
        "The plugin's own crystal did not converge: {+force_left}. The forces fall no further, as "
        "with a rough potential. Use a smoother one.")
WARNING(out_of_steps,
        "The minimization ran out of steps and did not converge: a force of {force:.2g} remains. "
        "Raise maxiter and maxeval.")
WARNING(minimization_interrupted,
        "The minimization was stopped by a timeout or fix halt and did not converge: a force of "
        "{force:.2g} remains. {@minimize_again}.")
WARNING(may_rest_by_saddle,
        "The minimization stopped early: with a force of {force:.2g} left, an extra atom may rest "
        "by a saddle, which the error estimate cannot see. Use {@force_tolerance} below "
        "{force_needed:.0e}.")
WARNING(stopped_early,
        "The minimization stopped early: [{?holds_atoms}force remains on the atoms that can "
        "move][{!holds_atoms}{+force_left}]. Use {@smaller_force_tolerance}.[{?adds_forces} A fix "
        "that adds forces also needs fix_modify energy yes, or min_style "
        "fire.][{?needs_force_minimizer} This potential also needs a minimizer that follows "
        "forces: precon yes, or fire.]")
WARNING(crystal_interrupted,
        "The plugin's own crystal was stopped by a timeout or fix halt and did not converge. The "
        "best result so far stands. {@minimize_again} with more time.")
WARNING(tolerance_missed, "The {+missed_tolerance}")

// About the vibrations and the polarisability.
WARNING(property_left_out,
        "The [{?is_vibrations}vibrations are][{!is_vibrations}polarisability is] left out[ "
        "for the hop's {point}][{cause=interrupted}, since a timeout or fix halt has stopped the "
        "work. Run again with more time][{cause=constraints}, since another fix holds atoms or "
        "adds forces. Remove that fix][{cause=unstable}, since a strain of {step:.0e} makes the "
        "host unstable. Check its lattice]. The energy stands.")
WARNING(soft_mode,
        "The [{!point}defect][hop's {point}] has {modes:#soft mode}, down to {curvature:.2g} of "
        "the host's stiffness, as a crowdion has. Such a motion is not harmonic at any useful "
        "temperature, so the harmonic result means little. The error estimate has {error:.1g "
        "unit} for it. Use molecular dynamics for that motion.")
WARNING(kink_at_bond_angle,
        "The potential's stiffness has a kink right at a bond angle of the host, so the harmonic "
        "entropy[ of the hop's {point}] depends on how far the atoms move. The result is that of "
        "moves of {distance:.1g unit}. Shorter ones change it by at least {error:.1g unit}, and "
        "may change it by far more than the error estimate. Use another potential for entropies.")
WARNING(noisy_hessian,
        "The potential is too noisy for second derivatives, as with a table of few digits, or a "
        "kink near a shell of neighbours. That is {error:.1g unit} of the error estimate of the "
        "[{!point}entropy][hop's {point}], and a larger Hessian does not help. Use a smoother "
        "potential, or give <entropy_tolerance {tolerance_in_reach:.0e}>.")
WARNING(entropy_tolerance_missed,
        "The [{!is_of_hop}entropy's error estimate of {error:.2g}][{?is_of_hop}error estimate of "
        "{error:.2g} in the logarithm of the attempt frequency] misses the tolerance of "
        "{tolerance:.2g}: [{cause=maxatoms}maxatoms stops the "
        "Hessian from growing. Give <maxatoms {maxatoms}>, or][{cause=memory}a larger Hessian "
        "would not fit into memory. Use a machine with more, or give][{cause=floor}a larger "
        "Hessian does not help. Give] <entropy_tolerance {tolerance_in_reach:.0e}>.")
WARNING(polarizability_uncertain,
        "The polarisability[ of the hop's {point}] is uncertain by {error:.2g unit}, which is "
        "{percent:.0f}% of its largest component: [{cause=strain}the dipole is not linear in a "
        "strain of {step:.0e}, as with a soft mode or a noisy table. Use it only as a "
        "guide][{cause=radius}it still changes with the radius. Give a larger maxatoms, or a "
        "smoother potential].")

// About a hop.
WARNING(hop_interrupted,
        "saddle/multipole was stopped by a timeout or fix halt, so there is no barrier. Run it "
        "again with more time.")
WARNING(hop_stuck,
        "The hop leads elsewhere than asked: no way was found from its last minimum on to the "
        "targets. The barrier is that of the part that the log gives. Split the hop into shorter "
        "ones.")
WARNING(hop_ends_elsewhere,
        "The hop leads elsewhere than asked: atom {atom} ends {distance:.3g unit} from its "
        "target. The barrier is that of the hop to where it ends, which the log gives.")
WARNING(hop_ends_on_saddle,
        "The hop ends on a saddle with {modes:#unstable mode}, and the reverse barrier counts "
        "from there. Give targets with less symmetry to reach a minimum.")
WARNING(hop_has_minima,
        "The hop has [{!are_several}a minimum][{?are_several}{count} minima] on the way: "
        "{minima*minimum*; }. The barrier is that of the highest saddle[{?are_several}, and "
        "another way may be lower]. A kinetic model may need each step as a jump of its own, as "
        "hop.steps gives it.")
WARNING(hop_finds_lower_state,
        "The path has found a state below the start: [{?is_end}its end][{!is_end}the minimum at "
        "{fraction:.2f} of the path] is {fall:.4g unit} lower. The start is only metastable, so "
        "check that it is the state from which you want the barrier.")
WARNING(hop_step_in_doubt,
        "Step {step} of the hop [{cause=not_elementary}is no elementary jump: it has a minimum "
        "or a top that is too shallow to be solved][{cause=modes}has a saddle without exactly one "
        "unstable mode, or ends on a saddle][{cause=not_converged}did not "
        "converge][{cause=tolerance}has an error estimate of {error:.2g unit}, which misses the "
        "tolerance]. Run that step as a hop of its own before you use it.")
WARNING(saddle_of_higher_order,
        "The saddle has {modes:#unstable mode} and is no transition state, so a lower path passes "
        "beside it. Give targets with less symmetry, from a start that is a minimum.")
WARNING(saddle_has_flat_mode,
        "The saddle has a mode that is too flat to tell its sign, so a path beside it may be a "
        "little lower.")
WARNING(saddle_out_of_steps, "{+saddle_out_of_steps}")
WARNING(barrier_tolerance_missed, "The barrier's {+missed_tolerance}")
WARNING(hop_not_converged,
        "The hop did not converge: the forces fall no further, as with a rough potential. Use a "
        "smoother one.")
WARNING(no_attempt_frequency,
        "The hop's {point} has {modes:#unstable mode}, so a jump from it or over it has no attempt "
        "frequency. Give targets with less symmetry, and <stability escape> for the start.")
