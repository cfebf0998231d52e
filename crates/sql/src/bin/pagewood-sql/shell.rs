//! The interactive shell.

use std::env;

use anyhow::{Result, bail};
use pagewood_cli::internal::{note, printable, tell};
use pagewood_sql::{Error, Outcome, Session, split};
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context, Editor, Helper};

use crate::connection::Connection;
use crate::interrupt::cancellable;

const HISTORY_FILE: &str = ".pagewood_history";
const HISTORY_LEN: usize = 1000;

const HELP: &str = "End a statement with a semicolon. Tab completes a word, and Ctrl-C cancels.
.tables          list the tables
.schema [TABLE]  list the columns and indexes of a table, or of each
.quit            leave, as Ctrl-D does";

const WORDS: &str = ".help .quit .schema .tables ALTER BEGIN BETWEEN BOOLEAN COLUMN COMMIT CONFLICT COPY \
    CREATE DEFAULT DELETE DESCRIBE DISTINCT DROP EXISTS EXPLAIN FROM GROUP HAVING INDEX INSERT INTEGER INTO \
    JOIN LIMIT NULL ORDER PRIMARY RENAME ROLLBACK SELECT TABLE TIMESTAMP UNION UNIQUE UPDATE VALUES WHERE";

pub fn run(connection: &mut Connection<'_>) -> Result<()> {
    let config = Config::builder().completion_type(CompletionType::List).auto_add_history(true);
    let mut editor = Editor::with_config(config.max_history_size(HISTORY_LEN)?.build())?;
    let history = env::home_dir().map(|home| home.join(HISTORY_FILE));
    // There is no history at first.
    let _ = history.as_ref().map(|file| editor.load_history(file));
    tell("Enter .help for help.");
    loop {
        let canceller = connection.session.canceller();
        editor.set_helper(Some(Vocabulary::of(&mut connection.session)));
        connection.release();
        let prompt = if connection.session.in_transaction() { "pagewood*> " } else { "pagewood> " };
        let input = match editor.readline(prompt) {
            Ok(input) if [".quit", ".exit"].contains(&input.trim()) => break,
            Ok(input) => input,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => break,
            Err(error) => return Err(error.into()),
        };
        if let Err(error) = cancellable(&canceller, || answer(connection, &input)) {
            tell(format_args!("error: {error:#}"));
        }
    }
    if let Some(Err(error)) = history.map(|file| editor.append_history(&file)) {
        note(format_args!("the history cannot be saved: {error}"));
    }
    Ok(())
}

fn answer(connection: &mut Connection<'_>, input: &str) -> Result<()> {
    let input = input.trim();
    match input.split_once(' ').unwrap_or((input, "")) {
        (".help", _) => {
            tell(HELP);
            Ok(())
        }
        (".tables", "") => connection.run("SHOW TABLES"),
        (".schema", "") => {
            names(&mut connection.session, "SHOW TABLES")?.iter().try_for_each(|table| {
                tell(printable(format!("{table}:")));
                connection.run(&format!("DESCRIBE {table}"))
            })
        }
        (".schema", table) => connection.run(&format!("DESCRIBE {table}")),
        _ if input.starts_with('.') => bail!("that is no command; see .help"),
        _ => split(input).0.into_iter().try_for_each(|sql| connection.run(sql)),
    }
}

/// The first column of a result, as names that SQL would take.
fn names(session: &mut Session, sql: &str) -> Result<Vec<String>, Error> {
    let mut names = Vec::new();
    if let Outcome::Rows(rows) = session.execute(sql)? {
        rows.each_row(|row| {
            let name = row[0].to_string();
            let is_plain = name.chars().all(is_in_word) && !name.starts_with(char::is_numeric);
            names.push(if is_plain { name } else { format!("\"{}\"", name.replace('"', "\"\"")) });
            Ok::<_, Error>(())
        })?;
    }
    Ok(names)
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The words that Tab completes.
struct Vocabulary(Vec<String>);

impl Vocabulary {
    /// A database that cannot be read, or is not there yet, adds no words.
    fn of(session: &mut Session) -> Vocabulary {
        let mut words: Vec<_> = WORDS.split(' ').map(str::to_owned).collect();
        for table in names(session, "SHOW TABLES").unwrap_or_default() {
            words.extend(names(session, &format!("DESCRIBE {table}")).unwrap_or_default());
            words.push(table);
        }
        words.retain(|word| !word.contains(char::is_control));
        words.sort();
        words.dedup();
        Vocabulary(words)
    }
}

impl Completer for Vocabulary {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        end: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let before = line[..end].trim_end_matches(is_in_word);
        let before = if before == "." { "" } else { before.strip_suffix('"').unwrap_or(before) };
        let bare = |word: &str| word.trim_start_matches('"').to_lowercase();
        let typed = bare(&line[before.len()..end]);
        Ok((
            before.len(),
            self.0.iter().filter(|word| bare(word).starts_with(&typed)).cloned().collect(),
        ))
    }
}

impl Validator for Vocabulary {
    /// Enter starts a new line until the last statement has its semicolon.
    fn validate(&self, context: &mut ValidationContext<'_>) -> rustyline::Result<ValidationResult> {
        let input = context.input();
        let is_whole = input.trim_start().starts_with('.') || split(input).1.is_empty();
        Ok(if is_whole { ValidationResult::Valid(None) } else { ValidationResult::Incomplete })
    }
}

impl Hinter for Vocabulary {
    type Hint = String;
}

impl Highlighter for Vocabulary {}

impl Helper for Vocabulary {}
