"""The kernels for strict graphs."""
