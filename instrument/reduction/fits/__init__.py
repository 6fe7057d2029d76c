"""Models fitted to curves. `fitting` leads."""
