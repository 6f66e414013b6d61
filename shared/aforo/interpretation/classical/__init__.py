"""The classical interpretations, which agencies ask for by name."""

from aforo.interpretation.estimate import ClassicalMethod

CLASSICAL_METHODS: dict[str, ClassicalMethod] = {}
