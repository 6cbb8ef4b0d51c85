<?xml version="1.0" encoding="utf-8"?>
<rss version="2.0" xmlns:itunes="http://www.itunes.com/dtds/podcast-1.0.dtd" xmlns:podcast="https://podcastindex.org/namespace/1.0" xmlns:atom="http://www.w3.org/2005/Atom">
<channel>
<generator>radio-splitter</generator>
<title>Harbour Talk</title>
<link>https://radio.example/talk/</link>
<atom:link href="https://radio.example/talk/feed.xml" rel="self" type="application/rss+xml"/>
<description>The talk from Harbour Talk.</description>
<language>en</language>
<itunes:author>Harbour Radio</itunes:author>
<itunes:explicit>false</itunes:explicit>
<item>
  <title>2026-12-23-194602Z, part 1</title>
  <description>From 2026-12-23-194602Z, broadcast on 2026-12-23.</description>
  <guid isPermaLink="false">36681a3a-5904-5c73-a709-256b7b7c1b67</guid>
  <pubDate>Wed, 23 Dec 2026 19:46:03 +0000</pubDate>
  <enclosure url="https://radio.example/talk/2026-12-23-194602Z-01.mp3" length="55057" type="audio/mpeg"/>
  <itunes:duration>27</itunes:duration>
</item>
<item>
  <title>Tides, 2024-03-12</title>
  <description>From Tides, broadcast on 2024-03-12.</description>
  <guid isPermaLink="false">ca1c574a-9f64-5ce7-87a6-8e0fba76e516</guid>
  <pubDate>Tue, 12 Mar 2024 07:00:00 +0000</pubDate>
  <enclosure url="https://radio.example/talk/tides/2024-03-12-episode.mp3" length="55175" type="audio/mpeg"/>
  <itunes:duration>27</itunes:duration>
</item>
<item>
  <title>Breakfast, 2024-03-11</title>
  <description>From Breakfast, broadcast on 2024-03-11. About: breakfast show, harbor opens, Saturday.</description>
  <guid isPermaLink="false">e805c8e2-00ec-56ab-9352-672aff4993d5</guid>
  <pubDate>Mon, 11 Mar 2024 07:00:00 +0000</pubDate>
  <enclosure url="https://radio.example/talk/breakfast/2024-03-11-episode.mp3" length="51591" type="audio/mpeg"/>
  <itunes:duration>26</itunes:duration>
  <podcast:transcript url="https://radio.example/talk/breakfast/2024-03-11-episode.vtt" type="text/vtt"/>
</item>
</channel>
</rss>
