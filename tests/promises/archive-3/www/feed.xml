<?xml version="1.0" encoding="utf-8"?>
<rss version="2.0" xmlns:itunes="http://www.itunes.com/dtds/podcast-1.0.dtd" xmlns:podcast="https://podcastindex.org/namespace/1.0" xmlns:atom="http://www.w3.org/2005/Atom" xmlns:xhtml="http://www.w3.org/1999/xhtml">
<channel>
<generator>radio-splitter</generator>
<xhtml:meta http-equiv="refresh" content="0; url=index.html#subscribe"/>
<title>Harbour Talk</title>
<link>https://radio.example/talk/</link>
<atom:link href="https://radio.example/talk/feed.xml" rel="self" type="application/rss+xml"/>
<description>The talk from Harbour Talk.</description>
<language>en</language>
<itunes:author>Harbour Talk</itunes:author>
<itunes:explicit>false</itunes:explicit>
<item>
  <title>The Breakfast Show, 2024-03-12</title>
  <link>https://radio.example/talk/2024-03-12-show.html</link>
  <description>From The Breakfast Show, broadcast on 2024-03-12.</description>
  <guid isPermaLink="false">2531b6c4-e72e-5aa4-aa9d-71e529299be0</guid>
  <pubDate>Tue, 12 Mar 2024 12:00:00 +0000</pubDate>
  <enclosure url="https://radio.example/talk/2024-03-12-show-episode-2.mp3" length="54552" type="audio/mpeg"/>
  <itunes:duration>27</itunes:duration>
  <podcast:chapters url="https://radio.example/talk/site-data/bf76251ac21eb5e5b5e7.chapters" type="application/json+chapters"/>
</item>
<item>
  <title>The Breakfast Show, 2024-03-11</title>
  <link>https://radio.example/talk/2024-03-11-show.html</link>
  <description>From The Breakfast Show, broadcast on 2024-03-11.</description>
  <guid isPermaLink="false">a6864f5a-9046-5bbc-9115-db685f37fd93</guid>
  <pubDate>Mon, 11 Mar 2024 12:00:00 +0000</pubDate>
  <enclosure url="https://radio.example/talk/2024-03-11-show-episode-2.mp3" length="55633" type="audio/mpeg"/>
  <itunes:duration>28</itunes:duration>
  <podcast:chapters url="https://radio.example/talk/site-data/9920fade02d7b9092637.chapters" type="application/json+chapters"/>
</item>
</channel>
</rss>
