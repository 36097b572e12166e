<?xml version="1.0" encoding="UTF-8"?>
<OpenSearchDescription xmlns="http://a9.com/-/spec/opensearch/1.1/">
<ShortName>{{ short_name }}</ShortName>
<Description>Search {{ site.name }}</Description>
<InputEncoding>UTF-8</InputEncoding>
<Url type="text/html" template="{{ site.base }}/search?query={searchTerms}"/>
<Url type="application/atom+xml" indexOffset="0" template="{{ site.server_url }}/opensearch/search?format=atom&amp;query={searchTerms}&amp;start={startIndex?}&amp;rpp={count?}"/>
</OpenSearchDescription>
