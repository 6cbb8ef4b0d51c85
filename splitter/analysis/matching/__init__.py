"""Recognise known sound in a show: the station's spots, and talk that has been withdrawn."""
