<feed xmlns="http://www.w3.org/2005/Atom"><o:totalResults xmlns:o="http://a9.com/-/spec/opensearch/1.1/">1</o:totalResults><entry><id>http://arxiv.org/abs/2401.00010v1</id><title>On Apis
  10</title><published>2021-03-04T10:00:00Z</published><author><name>Ada Sample</name></author></entry></feed>
