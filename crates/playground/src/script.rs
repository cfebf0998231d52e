//! A script: settings, and then operations, with a command on each line.

use std::fmt;
use std::ops::{Range, RangeInclusive};

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};

use crate::key::{Key, KeyType};
use crate::power::Survival;
use crate::words;

/// Every request plays the script again, so these limits keep a step quick.
const MAX_OPERATIONS: usize = 500;
pub const MAX_LEN: usize = 32_000;

pub const NODE_KEYS: RangeInclusive<usize> = 2..=12;
/// With a larger pool, the engine would read branches from private copies, which the page does not show.
pub const FRAMES: RangeInclusive<usize> = 3..=15;

#[derive(Clone, Debug, Default)]
pub struct Script {
    pub settings: Settings,
    pub operations: Vec<Operation>,
    /// The comments after the last operation.
    pub last_note: String,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Settings {
    pub keys: KeyType,
    pub node_keys: usize,
    pub frames: usize,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings { keys: KeyType::Numbers, node_keys: 4, frames: 12 }
    }
}

#[derive(Clone, Debug)]
pub struct Operation {
    pub command: Command,
    /// The comments before it.
    pub note: String,
    /// Whether it shares a line with the one before, as the second key of `insert 1 2` does.
    pub is_joined: bool,
}

impl Operation {
    pub fn is_crash(&self) -> bool {
        matches!(self.command, Command::Crash { .. })
    }
}

#[derive(Clone, Debug)]
pub enum Command {
    Insert(Key),
    Delete(Key),
    Search(Key),
    /// From the first key to the second, as far as they are given.
    Scan(Option<Key>, Option<Key>),
    Commit,
    Rollback,
    Checkpoint,
    /// The power fails `at` that step of the operation before, counted from 1, or else after it.
    Crash {
        at: Option<usize>,
        survival: Survival,
    },
}

impl Script {
    pub fn parse(text: &str) -> Result<Script> {
        ensure!(text.len() <= MAX_LEN, "A script may have up to {MAX_LEN} bytes.");
        let mut script = Script::default();
        for (number, line) in (1..).zip(text.trim_start_matches('\u{feff}').lines()) {
            script.read_line(line).with_context(|| format!("Line {number}"))?;
        }
        Ok(script)
    }

    /// Adds the operations of a line to the end, or takes its setting.
    pub fn read_line(&mut self, line: &str) -> Result<()> {
        let (words, comment) = words::split(line)?;
        if !comment.is_empty() {
            self.last_note = format!("{} {comment}", self.last_note).trim().into();
        }
        let Some((verb, words)) = words.split_first() else { return Ok(()) };
        let (verb, words) = (verb.to_lowercase(), Vec::from_iter(words.iter().map(String::as_str)));
        if ["keys", "node-keys", "frames"].contains(&&*verb) {
            ensure!(self.operations.is_empty(), "Settings must come before the first operation.");
            return self.settings.set(&verb, &words);
        }
        for (place, command) in
            Command::parse(&verb, &words, self.settings.keys)?.into_iter().enumerate()
        {
            check_count(self.operations.len() + 1)?;
            let note = std::mem::take(&mut self.last_note);
            self.operations.push(Operation { command, note, is_joined: place > 0 });
        }
        Ok(())
    }

    /// Puts other operations in place of some.
    pub fn replace(&mut self, old: Range<usize>, new: Vec<Operation>) -> Result<()> {
        check_count(self.operations.len() - old.len() + new.len())?;
        if let Some(next) = self.operations.get_mut(old.end) {
            next.is_joined = false;
        }
        self.operations.splice(old, new);
        Ok(())
    }
}

fn check_count(operations: usize) -> Result<()> {
    ensure!(operations <= MAX_OPERATIONS, "A script may have up to {MAX_OPERATIONS} operations.");
    Ok(())
}

impl Settings {
    fn set(&mut self, name: &str, words: &[&str]) -> Result<()> {
        let within = |range: RangeInclusive<usize>| {
            let number = words.join(" ").parse().ok().filter(|number| range.contains(number));
            number.with_context(|| {
                format!("{name} takes a number from {} to {}.", range.start(), range.end())
            })
        };
        match (name, words) {
            ("node-keys", _) => self.node_keys = within(NODE_KEYS)?,
            ("frames", _) => self.frames = within(FRAMES)?,
            (_, ["numbers"]) => self.keys = KeyType::Numbers,
            (_, ["texts"]) => self.keys = KeyType::Texts,
            _ => bail!("Write either “keys numbers” or “keys texts”."),
        }
        Ok(())
    }
}

impl Command {
    fn parse(verb: &str, words: &[&str], key_type: KeyType) -> Result<Vec<Command>> {
        let for_each_key = |command: fn(Key) -> Command| {
            ensure!(!words.is_empty(), "Give a key to {verb}.");
            Ok(keys(words, key_type)?.into_iter().map(command).collect())
        };
        let command = match (verb, words) {
            ("insert", _) => return for_each_key(Command::Insert),
            ("delete", _) => return for_each_key(Command::Delete),
            ("search", _) => return for_each_key(Command::Search),
            ("scan", _) => Command::parse_scan(words, key_type)?,
            ("crash", _) => Command::parse_crash(words)?,
            ("commit", []) => Command::Commit,
            ("rollback", []) => Command::Rollback,
            ("checkpoint", []) => Command::Checkpoint,
            ("commit" | "rollback" | "checkpoint", _) => bail!("Nothing may follow {verb}."),
            _ => bail!(
                "{} is no command. Use insert, delete, search, scan, commit, rollback, checkpoint or crash.",
                Key::Text(verb.into())
            ),
        };
        Ok(vec![command])
    }

    fn parse_scan(words: &[&str], key_type: KeyType) -> Result<Command> {
        let key = |word: &str| key_type.parse(word);
        let (low, high) = match *words {
            [] => return Ok(Command::Scan(None, None)),
            [word] => match as_range(word, key_type) {
                Some((low, high)) => (Key::Number(low), Key::Number(high)),
                None => return Ok(Command::Scan(Some(key(word)?), None)),
            },
            [low, high] => (key(low)?, key(high)?),
            _ => bail!("A scan takes at most two keys: its first and its last."),
        };
        ensure!(low <= high, "A scan goes upwards, but {low} comes after {high}.");
        Ok(Command::Scan(Some(low), Some(high)))
    }

    fn parse_crash(words: &[&str]) -> Result<Command> {
        const FORM: &str =
            "After crash there may be “at” with a step's number, and then lost, kept or torn.";
        let (at, rest) = match words {
            ["at", step, rest @ ..] => {
                (Some(step.parse().ok().filter(|&step| step > 0).context(FORM)?), rest)
            }
            rest => (None, rest),
        };
        let survival = match rest {
            [] | ["lost"] => Survival::Lost,
            ["kept"] => Survival::Kept,
            ["torn"] => Survival::Torn,
            _ => bail!(FORM),
        };
        Ok(Command::Crash { at, survival })
    }

    /// The one key of an insert, a delete or a search.
    pub fn key(&self) -> Option<&Key> {
        match self {
            Command::Insert(key) | Command::Delete(key) | Command::Search(key) => Some(key),
            Command::Scan(..)
            | Command::Commit
            | Command::Rollback
            | Command::Checkpoint
            | Command::Crash { .. } => None,
        }
    }

    /// The command in words, with each key as `spell` gives it.
    pub fn text(&self, spell: impl Fn(&Key) -> String) -> String {
        match self {
            Command::Insert(key) => format!("insert {}", spell(key)),
            Command::Delete(key) => format!("delete {}", spell(key)),
            Command::Search(key) => format!("search {}", spell(key)),
            Command::Scan(low, high) => low
                .iter()
                .chain(high)
                .fold("scan".into(), |text, key| format!("{text} {}", spell(key))),
            Command::Commit => "commit".into(),
            Command::Rollback => "rollback".into(),
            Command::Checkpoint => "checkpoint".into(),
            Command::Crash { at, survival } => {
                let at = at.map(|step| format!(" at {step}")).unwrap_or_default();
                match survival {
                    Survival::Lost => format!("crash{at}"),
                    Survival::Kept => format!("crash{at} kept"),
                    Survival::Torn => format!("crash{at} torn"),
                }
            }
        }
    }
}

/// The ends of a word such as `1..20`.
fn as_range(word: &str, key_type: KeyType) -> Option<(i32, i32)> {
    let (first, last) = word.split_once("..").filter(|_| key_type == KeyType::Numbers)?;
    first.parse().ok().zip(last.parse().ok())
}

fn keys(words: &[&str], key_type: KeyType) -> Result<Vec<Key>> {
    let mut keys = Vec::new();
    for word in words {
        let Some((first, last)) = as_range(word, key_type) else {
            keys.push(key_type.parse(word)?);
            continue;
        };
        check_count(keys.len().saturating_add(first.abs_diff(last) as usize))?;
        keys.extend(
            (first..=last).chain((last..=first).rev().filter(|_| last < first)).map(Key::Number),
        );
    }
    Ok(keys)
}

impl fmt::Display for Script {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Settings { keys, node_keys, frames } = self.settings;
        let keys = if keys == KeyType::Numbers { "numbers" } else { "texts" };
        write!(f, "keys {keys}\nnode-keys {node_keys}\nframes {frames}\n")?;
        let write_note = |f: &mut fmt::Formatter<'_>, note: &str| {
            if note.is_empty() { Ok(()) } else { write!(f, "\n# {note}") }
        };
        for Operation { command, note, is_joined } in &self.operations {
            write_note(f, note)?;
            match command.key().filter(|_| *is_joined) {
                Some(key) => write!(f, " {}", key.spelling())?,
                None => write!(f, "\n{}", command.text(Key::spelling))?,
            }
        }
        write_note(f, &self.last_note)?;
        writeln!(f)
    }
}
