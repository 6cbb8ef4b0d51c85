"""From the archive to a feed, a web page and its search."""
