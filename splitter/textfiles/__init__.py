"""The text files that people hand us: settings, labels and transcripts."""
