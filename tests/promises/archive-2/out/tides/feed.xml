<?xml version="1.0" encoding="utf-8"?>
<rss version="2.0" xmlns:itunes="http://www.itunes.com/dtds/podcast-1.0.dtd" xmlns:podcast="https://podcastindex.org/namespace/1.0" xmlns:atom="http://www.w3.org/2005/Atom">
<channel>
<generator>radio-splitter</generator>
<title>Tides</title>
<link>https://radio.example/talk/</link>
<atom:link href="https://radio.example/talk/tides/feed.xml" rel="self" type="application/rss+xml"/>
<description>The talk from Tides.</description>
<language>en</language>
<itunes:author>Harbour Radio</itunes:author>
<itunes:explicit>false</itunes:explicit>
<item>
  <title>Tides, 2024-03-12</title>
  <description>From Tides, broadcast on 2024-03-12.</description>
  <guid isPermaLink="false">ca1c574a-9f64-5ce7-87a6-8e0fba76e516</guid>
  <pubDate>Tue, 12 Mar 2024 07:00:00 +0000</pubDate>
  <enclosure url="https://radio.example/talk/tides/2024-03-12-episode.mp3" length="55175" type="audio/mpeg"/>
  <itunes:duration>27</itunes:duration>
</item>
</channel>
</rss>
