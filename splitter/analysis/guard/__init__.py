"""The parts of the `guarded` detector."""
