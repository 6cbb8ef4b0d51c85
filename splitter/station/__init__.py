"""A station's routine: all that its settings file says, and whether that is working."""
