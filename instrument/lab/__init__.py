"""What every bench and verb works with: clock, parameters, datasets, view and the ways out. Private."""
