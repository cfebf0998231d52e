//! The way of a statement: to a snapshot if it only reads, and else to a transaction.

use std::fmt;

use datafusion::sql::parser::Statement;
use datafusion::sql::sqlparser::ast::{self, SetExpr, TransactionModifier};
use pagewood::Database;

use crate::error::{invalid, refuse, unsupported};
use crate::query::Planner;
use crate::query::engine::Engine;
use crate::read::source::Source;
use crate::syntax::{Spellings, parse};
use crate::writer::Writer;
use crate::{Canceller, Error, Result, Rows, change};

/// The stack of a thread that plans or runs a statement, which is enough for the deepest that is
/// allowed. Only the part that is used takes memory.
pub const STACK_SIZE: usize = 64 << 20;
const DEFAULT_MEMORY: usize = 128 << 20;

type Opener = Box<dyn FnMut(Access) -> Result<Database> + Send>;

/// Runs statements on a database, one at a time. Dropping it rolls back any open transaction.
///
/// Its calls block, and it has threads of its own. An async program uses it in a blocking task, or
/// registers a [`Catalog`](crate::Catalog) with DataFusion instead.
pub struct Session {
    /// The transaction that `BEGIN` has opened.
    transaction: Option<Writer>,
    engine: Engine,
    open: Opener,
}

/// What a statement needs its database for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// A query outside a transaction.
    Read,
    /// A change, or `BEGIN`.
    Write,
}

/// What a statement gave.
#[derive(Debug)]
pub enum Outcome<'s> {
    /// A query's rows, which are computed as they are read.
    Rows(Rows<'s>),
    /// How many rows were inserted, updated, deleted or written to a file.
    Changed(u64),
    /// The statement has neither.
    Done,
}

impl Session {
    /// A session with 128 MiB for sorts, joins and groups, beside the database's own memory.
    ///
    /// # Errors
    /// [`Error::System`] if no thread can be started.
    pub fn new(db: Database) -> Result<Session> {
        Session::with_opener(DEFAULT_MEMORY, move |_| Ok(db.clone()))
    }

    /// A session with `memory` bytes for sorts, joins and groups, which asks `open` for the database
    /// at each statement. So a program can leave the database to other writers while it only reads.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn with_opener(
        memory: usize,
        open: impl FnMut(Access) -> Result<Database> + Send + 'static,
    ) -> Result<Session> {
        Ok(Session { transaction: None, engine: Engine::new(memory)?, open: Box::new(open) })
    }

    /// Sends the queries to the cluster whose scheduler is at this URL. It then refuses changes.
    ///
    /// # Errors
    /// [`Error::DataFusion`] if Ballista refuses the session's settings.
    #[cfg(feature = "cluster")]
    pub fn on_cluster(mut self, url: &str) -> Result<Session> {
        self.engine.state = crate::cluster::client_state(self.engine.state, url)?;
        self.engine.is_remote = true;
        Ok(self)
    }

    /// A new handle that cancels this session's statements. The one before it has no more effect.
    pub fn canceller(&mut self) -> Canceller {
        self.engine.canceller = Canceller::default();
        self.engine.canceller.clone()
    }

    /// Whether `BEGIN` has opened a transaction that has not ended.
    pub fn in_transaction(&self) -> bool {
        self.transaction.is_some()
    }

    /// Runs one statement. [`split`](crate::split) cuts a script into them.
    ///
    /// # Errors
    /// Any [`Error`]. The statement has then changed nothing. If it could not be undone alone, the
    /// transaction refuses all but `ROLLBACK`.
    pub fn execute(&mut self, sql: &str) -> Result<Outcome<'_>> {
        stacker::maybe_grow(STACK_SIZE / 2, STACK_SIZE, || {
            self.engine.canceller.check()?;
            match parse(sql)? {
                (Statement::Statement(statement), spellings) => self.run(*statement, spellings),
                (own, spellings) => self.read(own, spellings),
            }
        })
    }

    fn run(&mut self, statement: ast::Statement, spellings: Spellings) -> Result<Outcome<'_>> {
        use ast::Statement::*;
        match statement {
            StartTransaction { modes, modifier, statements, .. } => {
                use TransactionModifier::{Catch, Try};
                refuse([
                    ("a mode of transaction", !modes.is_empty()),
                    ("a block", !statements.is_empty() || matches!(modifier, Some(Try | Catch))),
                ])?;
                if self.in_transaction() {
                    return invalid("a transaction is open already");
                }
                self.transaction = Some(self.begin()?);
            }
            Commit { chain, .. } => {
                refuse([("AND CHAIN", chain)])?;
                self.end()?.commit()?;
            }
            Rollback { chain, savepoint } => {
                refuse([("AND CHAIN", chain), ("a savepoint", savepoint.is_some())])?;
                drop(self.end()?);
            }
            Set(_) => self.engine.set(statement)?,
            Query(query)
                if matches!(
                    *query.body,
                    SetExpr::Insert(_) | SetExpr::Update(_) | SetExpr::Delete(_)
                ) =>
            {
                return self.change(Query(query), spellings);
            }
            Query(_) | ShowTables { .. } | ExplainTable { .. } => {
                return self.read(Statement::Statement(statement.into()), spellings);
            }
            Insert(_)
            | Update(_)
            | Delete(_)
            | CreateTable(_)
            | CreateIndex(_)
            | AlterTable(_)
            | Drop { .. } => return self.change(statement, spellings),
            other => {
                let text = other.to_string();
                return unsupported(text.split(' ').take(2).collect::<Vec<_>>().join(" "));
            }
        }
        Ok(Outcome::Done)
    }

    fn begin(&mut self) -> Result<Writer> {
        refuse([("a change on a cluster", self.engine.is_remote)])?;
        Writer::begin((self.open)(Access::Write)?)
    }

    fn end(&mut self) -> Result<Writer> {
        self.transaction.take().ok_or_else(|| Error::Invalid("no transaction is open".into()))
    }

    fn read(&mut self, statement: Statement, spellings: Spellings) -> Result<Outcome<'_>> {
        let source = match &self.transaction {
            Some(writer) => writer.check().map(|()| Source::Transaction(writer.jobs.clone()))?,
            None => Source::Snapshot((self.open)(Access::Read)?.begin_read()?),
        };
        Planner::new(&self.engine, source, spellings).read(statement)
    }

    fn change(&mut self, statement: ast::Statement, spellings: Spellings) -> Result<Outcome<'_>> {
        let own = if self.in_transaction() { None } else { Some(self.begin()?) };
        let writer = own.as_ref().or(self.transaction.as_ref()).expect("one of the two is open");
        writer.check()?;
        let planner =
            Planner::new(&self.engine, Source::Transaction(writer.jobs.clone()), spellings);
        let rows = writer.jobs.call(change::prepare(&planner, statement)?)?;
        if let Some(own) = own {
            self.engine.canceller.check()?;
            own.commit()?;
        }
        Ok(rows.map_or(Outcome::Done, Outcome::Changed))
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session").field("in_transaction", &self.in_transaction()).finish()
    }
}
