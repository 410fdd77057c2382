// The lines of progress. A deck's log has each as it stands here.

NOTE(starting_over,
     "multipole_bc starts over at order 0, since [{cause=box}the periodic box has "
     "changed][{cause=lattice}the atoms have left their lattice][{cause=potential}the potential "
     "has changed][{cause=shell}the clamped atoms have been moved][{cause=defect}the defect or "
     "the sample has changed][{cause=dipole}the defect's dipole has changed]")
NOTE(types_are_one_species,
     "multipole_bc species: {aliases*alias*, }, since the potential cannot tell them apart")
NOTE(atoms_are_rattled,
     "multipole_bc finds the lattice in a partly relaxed copy of your atoms, since they are far "
     "off their sites")
NOTE_ONCE(host_found,
          "multipole_bc host: {atoms_per_cell:#atom} per cell, bond length {bond_length:.9g unit} "
          "({source}), e0 = {energy_per_atom:.11g unit}")
NOTE_ONCE(line_found,
          "multipole_bc line: [{!burgers}no Burgers vector][a dislocation of {degrees:.3g} "
          "degrees with b = {burgers}, through {position}], and a period of {period:.6g unit}")
NOTE(defect_found,
     "multipole_bc defect: {vacant_sites:#vacant site}, {extra_atoms:#extra atom}, "
     "{substitutions:#substitution}; [{!free_sites}no atom is clamped][{free_sites:#free site} "
     "within {radius:.6g unit} of {center}]")
NOTE(center_breaks_symmetry,
     "multipole_bc centre: the sample has no room around the defect's own centre, so a symmetric "
     "start need not stay symmetric")
NOTE(inserting_dislocation, "multipole_bc inserts it into its own crystal; your atoms stay perfect")
NOTE(perfect_crystal,
     "multipole_bc: a perfect crystal with {atoms_per_cell:#atom} per cell, so there is nothing "
     "to solve")
NOTE(order_finished,
     "multipole_bc order {updates} of [{order}][{!order}auto]: "
     "[{?is_core_energy}core][{!is_core_energy}formation] energy {energy~error}; "
     "[{state=done}done][{state=not_converged}not converged][{state=counted}{remaining:#more "
     "minimization} to go][{state=changing}the boundary still changes by {change:.1e}, minimize "
     "again]")
NOTE(crystal_begun,
     "multipole_bc own crystal: radius {radius:.4g unit}, {atoms} atoms, {free_atoms} of them "
     "free")
NOTE(building_green_function,
     "  multipole_bc Green's function: {percent:.0f}% built after {seconds:.0f unit}")
NOTE(crystal_step, "  step {step}: force {force:.2g unit} after {seconds:.0f unit}")
NOTE(crystal_finished, "  gives {energy~error}")
NOTE(escaped,
     "multipole_bc escape: from a saddle with {modes:#unstable mode}, the energy fell by "
     "{fall:.5g unit}")
NOTE(searching_states,
     "multipole_bc searches for a lower state: {trials:#trial} around {energy~error}, with "
     "{free_atoms} free atoms")
NOTE(solving_trial, "multipole_bc solves a minimum that {times_found:#trial} found")
NOTE(search_goes_on,
     "  still [{task=path}seeking the path][{task=stability}checking the stability]"
     "[{task=search}searching for a lower state]"
     "[{task=vibrations}working on the vibrations][{task=polarizability}working on the "
     "polarisability] after {seconds:.0f unit}")
NOTE(seeking_path,
     "multipole_bc seeks the hop's path: radius {radius:.4g unit}[{?has_no_symmetry}, without "
     "symmetry]")
NOTE(relaxing_string, "  string {count} is relaxed across a gap that dragging has left")
NOTE(solving_point_of_hop, "multipole_bc solves the hop's {point}")
NOTE(hessian_begun,
     "multipole_bc measures the Hessian: radius {radius:.4g unit}, {atoms} atoms, "
     "{operations:#symmetry operation}")
NOTE(straining_host,
     "multipole_bc solves the defect under {strains:#strain}: radius {radius:.4g unit}")
