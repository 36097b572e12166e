<?xml version="1.0" encoding="UTF-8"?>
<feed xmlns="http://www.w3.org/2005/Atom" xmlns:opensearch="http://a9.com/-/spec/opensearch/1.1/">
<id>{{ url }}</id>
<title>{{ title }}</title>
<updated>{{ updated }}</updated>
<author><name>{{ site.name }}</name></author>
<link rel="self" type="application/atom+xml" href="{{ url }}"/>
<link rel="alternate" type="text/html" href="{{ site.base }}/"/>
<link rel="search" type="application/opensearchdescription+xml" href="{{ site.server_url }}/opensearch/service"/>
{%- if let Some(href) = next %}
<link rel="next" type="application/atom+xml" href="{{ href }}"/>
{%- endif %}
<opensearch:totalResults>{{ total }}</opensearch:totalResults>
<opensearch:startIndex>{{ start }}</opensearch:startIndex>
<opensearch:itemsPerPage>{{ size }}</opensearch:itemsPerPage>
<opensearch:Query role="request" searchTerms="{{ query }}"/>
{%- for entry in entries %}
<entry>
<id>urn:uuid:{{ entry.uuid }}</id>
<title>{{ entry.title }}</title>
<link rel="alternate" type="text/html" href="{{ entry.url }}"/>
<updated>{{ entry.updated }}</updated>
{%- if let Some(instant) = entry.published %}
<published>{{ instant }}</published>
{%- endif %}
{%- for name in entry.authors %}
<author><name>{{ name }}</name></author>
{%- endfor %}
{%- if !entry.summary.is_empty() %}
<summary>{{ entry.summary }}</summary>
{%- endif %}
</entry>
{%- endfor %}
</feed>
