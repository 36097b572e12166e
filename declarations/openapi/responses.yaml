# What `.responds(name)` in a route table names: each status that the route answers with when it succeeds.

Login:
  200:
    about: No body. The token is in the header Authorization.

Queued:
  201:
    about: No body. The mail is on its way, if the address is one that should get it.

Redirect:
  302:
    about: No body. The header Location has the object's address.

Health:
  200:
    about: The server works.
    content:
      application/json: Health
  503:
    about: The server cannot work.
    content:
      application/json: Down | Error

JobSteps:
  200:
    about: No job was due.
    content:
      application/json: JobSteps
  202:
    about: Some steps were taken, and more may be due at once.
    content:
      application/json: JobSteps

StepsOfQueues:
  200:
    about: What was done, by the path of each queue.
    content:
      application/json: map(JobSteps)

StartedProcess:
  202:
    about: The process, which a job will run.
    content:
      application/hal+json: Process

NewDraft:
  200:
    about: If files were sent, a page with the one new draft.
    content:
      application/hal+json: page(workspaceitems, WorkspaceItem)
  201:
    about: Otherwise, the new draft.
    content:
      application/hal+json: WorkspaceItem

Deposit:
  201:
    about: The item in review. There is no body if it went straight into the archive.
    may_be_empty: true
    content:
      application/hal+json: WorkflowItem

File:
  200:
    about: The file, with the media type of its format.
    content:
      "*/*": bytes
  206:
    about: The range that was asked for.
    content:
      "*/*": bytes
  302:
    about: With s3_redirect_seconds, a large file is at the short-lived address in Location.

Content:
  200:
    about: The bytes.
    content:
      application/octet-stream: bytes
  302:
    about: A file of more than max_reply_bytes is at the short-lived address in Location.

Zip:
  200:
    about: A zip archive.
    content:
      application/zip: bytes

Metrics:
  200:
    about: The figures, in Prometheus's text format.
    content:
      text/plain: bytes

Oai:
  200:
    about: An OAI-PMH response. The protocol's errors have this status too.
    content:
      text/xml: bytes

OpenSearch:
  200:
    about: An OpenSearch description.
    content:
      application/opensearchdescription+xml: bytes

Feed:
  200:
    about: An Atom feed.
    content:
      application/atom+xml: bytes

Citation:
  200:
    about: The file that is named, which is citation.bib, citation.ris, citation.json or description.jsonld.
    content:
      application/x-bibtex: bytes
      application/x-research-info-systems: bytes
      application/vnd.citationstyles.csl+json: CslItems
      application/ld+json: JsonLd

TextLinkset:
  200:
    about: A link set, in the syntax of the header Link.
    content:
      application/linkset: bytes

JsonLinkset:
  200:
    about: A link set.
    content:
      application/linkset+json: Linkset

Restoration:
  200:
    about: It is back, but for anything that `problem` tells of.
    content:
      application/json: Restoration
  202:
    about: It is large, and a job goes on. The same request again takes further steps.
    content:
      application/json: Restoration

Erasure:
  200:
    about: It is erased, but for what the reply lists.
    content:
      application/json: Erasure
  202:
    about: It is large, or the database is busy. Send the request again, with the UUID, until the answer is 200.
    content:
      application/json: Erasure
