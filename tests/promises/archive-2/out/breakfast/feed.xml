<?xml version="1.0" encoding="utf-8"?>
<rss version="2.0" xmlns:itunes="http://www.itunes.com/dtds/podcast-1.0.dtd" xmlns:podcast="https://podcastindex.org/namespace/1.0" xmlns:atom="http://www.w3.org/2005/Atom">
<channel>
<generator>radio-splitter</generator>
<title>Breakfast</title>
<link>https://radio.example/talk/</link>
<atom:link href="https://radio.example/talk/breakfast/feed.xml" rel="self" type="application/rss+xml"/>
<description>The talk from Breakfast.</description>
<language>en</language>
<itunes:author>Harbour Radio</itunes:author>
<itunes:explicit>false</itunes:explicit>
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
