<?xml version="1.0" encoding="UTF-8"?>
<sitemapindex xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
{%- for number in numbers %}
<sitemap><loc>{{ base }}/sitemap{{ number }}.xml</loc></sitemap>
{%- endfor %}
</sitemapindex>
