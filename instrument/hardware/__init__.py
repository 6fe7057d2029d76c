"""Device protocols and their simulations. Private."""
