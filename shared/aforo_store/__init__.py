"""What Aforo keeps in SQL: wells, tests, readings, analyses, versions and the job ledger."""
