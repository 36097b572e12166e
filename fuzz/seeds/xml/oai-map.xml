<OAI-PMH xmlns="a" xmlns:b="b"><GetRecord><record><metadata><b:entry c="d" xmlns:b="e" xmlns="f">
<link rel="http://www.openarchives.org/ore/terms/aggregates" href="http://example.org/a" length="1"/>
</b:entry></metadata></record></GetRecord></OAI-PMH>
