<OAI-PMH><Identify><granularity>T</granularity></Identify><ListMetadataFormats>
<metadataFormat><metadataPrefix>dim</metadataPrefix></metadataFormat></ListMetadataFormats></OAI-PMH>
