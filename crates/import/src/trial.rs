//! Follows each hint before it is given, and drops those that do not work.

use std::mem::discriminant;

use crate::error::{Cause, Result};
use crate::hint::{Flag, Hint, Remark};
use crate::options::Options;
use crate::read::{Batch, Rows, Source};

/// A trial ends this many bytes past the line in question, so that a huge file is refused quickly.
const REACH: usize = 16 << 20;
/// A file may have several faults, such as a comment and a short row, and then needs all their flags.
const MOST_FAULTS: usize = 3;

/// Keeps the hints of a note under which the file can still be split into rows. Says whether the note
/// is still worth giving.
pub fn try_note(note: &mut Remark, source: &mut Source, options: &Options) -> bool {
    note.hints = working_hints(note, source, options, 1);
    !(note.is_doubt && note.hints.is_empty())
}

/// Likewise for an error. If no hint works alone, it gets the flags that later lines need.
pub fn try_error(error: &mut Remark, source: &mut Source, options: &Options) {
    let alone = working_hints(error, source, options, 1);
    error.hints =
        if alone.is_empty() { working_hints(error, source, options, MOST_FAULTS) } else { alone };
}

fn working_hints(
    remark: &Remark,
    source: &mut Source,
    options: &Options,
    faults: usize,
) -> Vec<Hint> {
    let hints = remark.hints.iter().cloned();
    hints.filter_map(|hint| follow(hint, remark.line, source, options, faults)).collect()
}

/// The hint if it works, joined with those that later lines need.
fn follow(
    hint: Hint,
    line: u64,
    source: &mut Source,
    options: &Options,
    faults: usize,
) -> Option<Hint> {
    let mut changed = options.clone();
    hint.flags.iter().for_each(|flag| flag.apply(&mut changed));
    changed.check().ok()?;
    let Err(error) = read_past(line, source, &changed) else { return Some(hint) };
    let later = match *error.cause {
        // The encoding is found out once the reading gets that far.
        Cause::Undecodable(_) if changed.encoding.is_none() => return Some(hint),
        Cause::Input(later) if later.line > line && faults > 1 => later,
        _ => return None,
    };
    let is_new = |flag: &Flag| hint.flags.iter().all(|old| discriminant(old) != discriminant(flag));
    let mut others = later.hints.into_iter().filter(|other| other.flags.iter().all(is_new));
    others.find_map(|other| {
        let condition = format!("{}, and {}", hint.condition, other.condition);
        let both = Hint::new(condition, hint.flags.iter().cloned().chain(other.flags));
        follow(both, later.line, source, options, faults - 1)
    })
}

fn read_past(line: u64, source: &mut Source, options: &Options) -> Result<()> {
    let (mut rows, mut batch, mut beyond) = (Rows::open(source, options)?, Batch::default(), 0);
    while beyond < REACH && rows.read(&mut batch)? {
        beyond += if batch.lines[0] > line { batch.text.len() } else { 0 };
    }
    Ok(())
}
