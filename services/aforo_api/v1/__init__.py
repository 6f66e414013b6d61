"""The routes under /v1, one topic a module."""
