"""What is on disk: names, manifests, locks and all-or-nothing writes."""
