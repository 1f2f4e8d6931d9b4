"""Where tasks run: Dask on this machine, on a scheduler, or on SLURM."""
