"""Many wells in one aquifer: superposition, boundaries, grids and yields."""
