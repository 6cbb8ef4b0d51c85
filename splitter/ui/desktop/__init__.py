"""For staff without a terminal: the window, and the icon that opens it."""
