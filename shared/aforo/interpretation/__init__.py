"""From a test's readings to the aquifer's properties: model fits and the classical methods."""
