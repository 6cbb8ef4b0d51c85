"""The splitter pass: from a cut list to MP3 files, on all cores."""
