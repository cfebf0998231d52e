//! A session on the command's database, and the printing of what its statements give.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Result, anyhow};
use pagewood::Database;
use pagewood_cli::internal::{
    DatabaseArgs, RowWriter, SqlArgs, counted, is_closed_pipe, note, tell,
};
use pagewood_sql::{Access, Error, Outcome, Rows, Session};

pub const NO_CLUSTER: &str =
    "a cluster needs a pagewood-sql that was built with `--features cluster`";

pub struct Connection<'a> {
    pub session: Session,
    args: &'a SqlArgs,
    handle: Handle,
}

/// The database, which is opened for writing only once a statement needs that.
#[derive(Clone, Default)]
struct Handle(Arc<Mutex<Option<(Database, Access)>>>);

impl<'a> Connection<'a> {
    pub fn new(args: &'a SqlArgs) -> Result<Connection<'a>> {
        let handle = Handle::default();
        let (shared, db) = (handle.clone(), args.db.clone());
        let open =
            move |access| shared.open(&db, access).map_err(|error| Error::System(error.into()));
        // The other half is the buffer pool's.
        let session = Session::with_opener(args.db.memory / 2, open)?;
        let session = match &args.cluster {
            None => session,
            #[cfg(feature = "cluster")]
            Some(url) => session.on_cluster(&crate::server::url(url)?)?,
            #[cfg(not(feature = "cluster"))]
            Some(_) => anyhow::bail!(NO_CLUSTER),
        };
        Ok(Connection { session, args, handle })
    }

    /// Runs a statement, and prints its rows or says how many it changed.
    pub fn run(&mut self, sql: &str) -> Result<()> {
        let printed = match self.session.execute(sql) {
            Ok(Outcome::Rows(rows)) => print(rows, self.args),
            Ok(Outcome::Changed(rows)) => {
                tell(counted(rows, "row"));
                Ok(())
            }
            Ok(Outcome::Done) => Ok(()),
            Err(error) => Err(error.into()),
        };
        match printed {
            // The reader has all that it wants, but the changes that follow must still be made.
            Err(error) if is_closed_pipe(&error) => Ok(()),
            Err(error) if matches!(error.downcast_ref(), Some(Error::OutOfMemory)) => {
                Err(anyhow!("{error}; see --memory"))
            }
            other => other,
        }
    }

    /// Leaves the database to other writers, unless a transaction is open.
    pub fn release(&self) {
        if !self.session.in_transaction() {
            self.handle.close();
        }
    }

    pub fn close(self) {
        if self.session.in_transaction() {
            note("the transaction was not committed, and has been rolled back");
        }
        drop(self.session);
        self.handle.close();
    }
}

impl Handle {
    fn lock(&self) -> MutexGuard<'_, Option<(Database, Access)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn open(&self, args: &DatabaseArgs, access: Access) -> Result<Database> {
        let mut open = self.lock();
        let db =
            match (open.take().filter(|&(_, had)| had == access || had == Access::Write), access) {
                (Some(db), _) => db,
                (None, Access::Read) => (args.open_read_only()?, access),
                (None, Access::Write) => (args.create()?, access),
            };
        Ok(open.insert(db).0.clone())
    }

    fn close(&self) {
        // The changes are durable by now, so to report a failure would be wrong.
        if let Some((db, Access::Write)) = self.lock().take()
            && let Err(error) = db.close()
        {
            note(format_args!("the changes are saved, but stay in the log for now: {error}"));
        }
    }
}

/// A query that fails before its first row prints nothing, not even a header.
fn print(rows: Rows<'_>, args: &SqlArgs) -> Result<()> {
    let (columns, mut writer) = (rows.columns().to_vec(), None);
    let start = || RowWriter::new(&columns, args.format, args.spreadsheet_safe);
    rows.each_row(|row| -> Result<()> {
        let writer = match &mut writer {
            Some(writer) => writer,
            none => none.insert(start()?),
        };
        Ok(writer.push(row.iter().copied())?)
    })?;
    Ok(writer.map_or_else(start, Ok)?.finish()?)
}
