"""Results on disk: Zarr stores and CSV tables."""
