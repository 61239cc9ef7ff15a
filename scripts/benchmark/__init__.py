"""Measures speed beside LAMMPS, LIGGGHTS, lbmpy and the memory."""
