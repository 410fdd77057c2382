"""What the studies and the benchmark share. Lengths are in Å, energies in eV."""
