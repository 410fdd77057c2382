"""The classes of results, which `multipole_bc.results` makes public."""
