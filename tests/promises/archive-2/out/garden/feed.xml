<?xml version="1.0" encoding="utf-8"?>
<rss version="2.0" xmlns:itunes="http://www.itunes.com/dtds/podcast-1.0.dtd" xmlns:podcast="https://podcastindex.org/namespace/1.0" xmlns:atom="http://www.w3.org/2005/Atom">
<channel>
<generator>radio-splitter</generator>
<title>Garden</title>
<link>https://radio.example/talk/</link>
<atom:link href="https://radio.example/talk/garden/feed.xml" rel="self" type="application/rss+xml"/>
<description>The talk from Garden.</description>
<language>en</language>
<itunes:author>Harbour Radio</itunes:author>
<itunes:explicit>false</itunes:explicit>
</channel>
</rss>
