"""Scripts that measure the product and write `results/`."""
