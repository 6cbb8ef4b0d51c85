<?xml version='1.0' encoding='utf-8'?>
<rss version="2.0" xmlns:itunes="http://www.itunes.com/dtds/podcast-1.0.dtd" xmlns:podcast="https://podcastindex.org/namespace/1.0" xmlns:atom="http://www.w3.org/2005/Atom">
  <channel>
    <generator>radio-splitter</generator>
    <title>Harbour Talk</title>
    <link>https://radio.example/talk/</link>
    <atom:link href="https://radio.example/talk/feed.xml" rel="self" type="application/rss+xml" />
    <description>The talk from Harbour Talk.</description>
    <language>en</language>
    <itunes:author>Harbour Radio</itunes:author>
    <itunes:explicit>false</itunes:explicit>
    <item>
      <title>The Breakfast Show, 2024-03-09</title>
      <description>From The Breakfast Show, broadcast on 2024-03-09.</description>
      <guid isPermaLink="false">d0d6ba4c-279f-511d-b19d-15000af8052f</guid>
      <pubDate>Sat, 09 Mar 2024 12:00:00 +0000</pubDate>
      <enclosure url="https://radio.example/talk/corrected-episode.mp3" length="23113" type="audio/mpeg" />
      <itunes:duration>22</itunes:duration>
    </item>
    <item>
      <title>The Breakfast Show, 2024-03-09</title>
      <description>From The Breakfast Show, broadcast on 2024-03-09.</description>
      <guid isPermaLink="false">d01b6924-d116-5884-b4ab-fc889df8960f</guid>
      <pubDate>Sat, 09 Mar 2024 12:00:00 +0000</pubDate>
      <enclosure url="https://radio.example/talk/demo-show-episode.mp3" length="54281" type="audio/mpeg" />
      <itunes:duration>54</itunes:duration>
    </item>
    <item>
      <title>The Breakfast Show, part 2</title>
      <description>From The Breakfast Show, broadcast on 2024-03-09.</description>
      <guid isPermaLink="false">6cabe9e6-2ace-5385-934b-82e9b5d9e795</guid>
      <pubDate>Sat, 09 Mar 2024 12:01:00 +0000</pubDate>
      <enclosure url="https://radio.example/talk/parts-02.mp3" length="10840" type="audio/mpeg" />
      <itunes:duration>10</itunes:duration>
    </item>
    <item>
      <title>The lighthouse</title>
      <description>From The Breakfast Show, broadcast on 2024-03-09.</description>
      <guid isPermaLink="false">f317c9ee-d419-59f6-a4ed-0f4993fc049a</guid>
      <pubDate>Sat, 09 Mar 2024 12:00:00 +0000</pubDate>
      <enclosure url="https://radio.example/talk/parts-01.mp3" length="12052" type="audio/mpeg" />
      <itunes:duration>12</itunes:duration>
    </item>
  </channel>
</rss>