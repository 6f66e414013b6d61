"""Celery workers and their schedule."""
