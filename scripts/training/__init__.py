"""Fit and train what the package ships. Run each tool with `python -m scripts.training.NAME`."""
