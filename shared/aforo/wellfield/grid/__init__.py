"""Drawdown over an area: rasters, contours and flow nets."""
