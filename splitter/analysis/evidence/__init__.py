"""What the decoder weighs. Each source scores every frame, and knows nothing of the others."""
