"""Schemas of what users send. Units end here: what they load is JSON in metres and days."""
