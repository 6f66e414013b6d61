"""Aquifer tests and well fields: the library that the service, its workers and notebooks share."""
