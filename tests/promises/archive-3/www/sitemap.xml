<?xml version="1.0" encoding="utf-8"?>
<!-- generator: radio-splitter -->
<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
<url><loc>https://radio.example/talk/</loc></url>
<url><loc>https://radio.example/talk/2024-03-12-show.html</loc></url>
<url><loc>https://radio.example/talk/2024-03-11-show.html</loc></url>
<url><loc>https://radio.example/talk/month-2024-03.html</loc></url>
</urlset>