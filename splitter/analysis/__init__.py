"""The analyser pass: from a stream of PCM to the intervals to keep."""
