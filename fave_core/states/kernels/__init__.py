"""The compiled kernels that list and draw states."""
