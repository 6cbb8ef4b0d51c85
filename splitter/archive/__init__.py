"""What is on disk: names, manifests, locks, all-or-nothing writes, and folders of shows."""
