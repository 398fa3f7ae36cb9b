"""The compiled routing kernels, and the arrays that they work on."""
