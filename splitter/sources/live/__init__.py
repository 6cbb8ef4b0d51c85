"""A station's live stream: the only code that opens the network for audio."""
