"""The compiled kernels of the estimators."""
