"""The search for strict graphs: its sweeps, its trials, and its hold on the kernels."""
