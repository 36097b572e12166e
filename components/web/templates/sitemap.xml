<?xml version="1.0" encoding="UTF-8"?>
<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
{%- for (url, changed) in pages %}
<url><loc>{{ url }}</loc>{% if !changed.is_empty() %}<lastmod>{{ changed }}</lastmod>{% endif %}</url>
{%- endfor %}
</urlset>
