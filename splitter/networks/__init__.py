"""Trained networks. Like a detector, they see blocks of samples and never a recording."""
