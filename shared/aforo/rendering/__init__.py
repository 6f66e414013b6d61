"""Pictures and documents drawn from results."""
