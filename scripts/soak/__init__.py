"""Record real servers that fail at random, and count what is lost, doubled and misplaced."""
