"""The parts of `scripts.benchmark`. Each takes a show and a folder, and prints its figures."""
