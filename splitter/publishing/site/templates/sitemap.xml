{% set whole, one = ("sitemapindex", "sitemap") if is_index else ("urlset", "url") %}
<?xml version="1.0" encoding="utf-8"?>
<!-- generator: {{ generator }} -->
<{{ whole }} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
{% for each in listed %}
<{{ one }}><loc>{{ section.channel.base }}{{ each }}</loc></{{ one }}>
{% endfor %}
</{{ whole }}>
