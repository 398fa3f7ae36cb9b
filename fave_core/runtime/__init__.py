"""How work is run: compiled kernels and their building blocks, threads, Dask, and progress."""
