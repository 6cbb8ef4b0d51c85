"""Take a known record out of a show's sound, as an echo canceller takes out an echo."""
