"""From segments to a podcast: dates, tags, transcripts, the feed and the web page."""
