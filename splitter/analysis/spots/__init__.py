"""Recognise the adverts, jingles and trails that a station has as files. See `docs/spots.md`."""
