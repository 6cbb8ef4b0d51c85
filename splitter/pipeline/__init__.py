"""What is due, one show through the stages, and many shows."""
