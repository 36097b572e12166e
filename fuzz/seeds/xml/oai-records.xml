<OAI-PMH xmlns:d="http://purl.org/dc/elements/1.1/"><ListRecords><record>
<header status="x"><identifier>a</identifier><datestamp>2020</datestamp></header>
<metadata><d:date xml:lang="en">2020</d:date>
<field mdschema="dc" element="a" qualifier="b" authority="virtual::1" confidence="6">c</field></metadata>
</record><resumptionToken>t</resumptionToken></ListRecords></OAI-PMH>
