//! The numbers that name rows in the database.

/// Names the site, a community, a collection, an item, a template, a bundle, a file, a person or a group.
pub type ObjectId = i64;
/// Names an entry of the audit trail.
pub type AuditEntryId = i64;
/// Names a file's bytes in an object store.
pub type BlobId = i64;
/// Names a cohort: the objects that have the same policies and collections.
pub type CohortId = i64;
/// Names an access condition that a depositor chose.
pub type ConditionId = i64;
/// Names a DOI's row, which outlives its item.
pub type DoiId = i64;
/// Names an entity type in `config/entities.toml`.
pub type EntityTypeId = i64;
/// Names a metadata field in the registry.
pub type FieldId = i64;
/// Names a file format in the registry.
pub type FormatId = i64;
/// Names the history that an item's versions share.
pub type HistoryId = i64;
/// Names a job in the queue.
pub type JobId = i64;
/// Names a mail about a submission that waits to be sent.
pub type NoticeId = i64;
/// Names a resource policy.
pub type PolicyId = i64;
/// Names a run of a script.
pub type ProcessId = i64;
/// Names a request for an account or a new password.
pub type RegistrationId = i64;
/// Names a relationship between two items.
pub type RelationshipId = i64;
/// Names a relationship type in `config/entities.toml`.
pub type RelationshipTypeId = i64;
/// Names a metadata schema in the registry.
pub type SchemaId = i64;
/// Names a workspace item or a workflow item.
pub type SubmissionId = i64;
/// Names a review task.
pub type TaskId = i64;
/// Names a personal API token.
pub type TokenId = i64;
/// Names a version of an item.
pub type VersionId = i64;
