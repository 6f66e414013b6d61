"""OGC API Features: parts 1 (Core, GeoJSON, OpenAPI 3.0) and 2 (CRS)."""
