"""Finding shows: folders, settling, identity and dates."""
