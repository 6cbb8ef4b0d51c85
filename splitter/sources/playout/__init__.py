"""What the playout says it played."""
