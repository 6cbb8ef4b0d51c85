"""The splitter pass: from intervals to MP3 files, on all cores."""
