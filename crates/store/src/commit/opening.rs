//! What a new instance asks of the database before its first request.
//!
//! An edge host may make an instance for each request, far from PostgreSQL. So all of it goes in one statement there.

use chrono::Utc;
use model::{Error, Result};
use platform::{
    log,
    sql::{Error as SqlError, is_postgresql},
};
use sql::{FromRow, sql};

use crate::{
    Db,
    db::{connection::ReadAhead, migrations},
    operations::{first_start, rates},
    settings::replicas,
};

/// Brings the schema up to date, if it is not.
pub(super) fn prepare(db: &Db) -> Result<ReadAhead> {
    if is_postgresql() {
        match read_ahead(db) {
            Ok(Some(found)) => return Ok(found),
            Ok(None) => {}
            // A new or an old database lacks the tables.
            Err(Error::Internal(cause)) if matches!(cause.downcast_ref(), Some(SqlError::Other(_))) => {
                log::debug!("the schema may need migrating: {cause}");
            }
            Err(error) => return Err(error),
        }
    }
    migrations::bring_up_to_date(db, first_start::create_permanent_objects)?;
    Ok(ReadAhead::default())
}

/// Gives `None` if the schema has another version.
fn read_ahead(db: &Db) -> Result<Option<ReadAhead>> {
    #[derive(FromRow)]
    struct Row {
        settings: String,
        clients: String,
    }

    let minute = Utc::now().timestamp() / 60;
    let row: Option<Row> = db.look_up(&sql!(
        "SELECT (SELECT json_group_array(json_array(name, digest)) FROM ({}) recorded) AS settings,
             (SELECT json_group_array(client) FROM ({}) limited) AS clients
         WHERE (SELECT max(version) FROM migrations) = {}",
        replicas::lately_recorded(),
        rates::query_over_their_limit(minute),
        migrations::LATEST,
    ))?;
    let Some(Row { settings, clients }) = row else { return Ok(None) };
    Ok(Some(ReadAhead {
        recorded_settings: serde_json::from_str(&settings)?,
        over_their_limit: Some((minute, serde_json::from_str(&clients)?)),
    }))
}
