from hypothesis import settings

# Seeded and quick: every run tries the same examples.
settings.register_profile("aforo", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("aforo")
