"""What the convergence study and the benchmark share. Lengths are in Å, energies in eV."""
