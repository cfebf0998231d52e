//! What the page asks, and how that changes the script and the place in it.

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::lessons::LESSONS;
use crate::link::{self, Place};
use crate::player::play;
use crate::power::Survival;
use crate::printed;
use crate::script::{Command, FRAMES, NODE_KEYS, Operation, Script, Settings};
use crate::view::{self, Shown};

#[derive(Deserialize)]
struct Request {
    #[serde(default)]
    link: String,
    action: Action,
    #[serde(default)]
    shown: Shown,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Action {
    /// Lists what the menus offer.
    Choices,
    Show,
    Go(Place),
    /// Adds the operations of a line after the current one.
    Run(String),
    /// Cuts the power at the current step.
    Cut(Survival),
    /// Takes another script.
    Load(String),
    Lesson(usize),
    Set(Settings),
    /// Keeps only the settings.
    Clear,
    /// Draws and checks a course's tree, which has nothing to do with the script.
    #[serde(rename_all = "camelCase")]
    Check {
        json: String,
        node_keys: String,
    },
}

/// Answers a request in JSON, with what there is to see or with `{"error": "why not"}`.
pub fn respond(request: &str) -> String {
    // The page writes sound JSON, which is refused only if a user's text has half a surrogate pair.
    let answer = serde_json::from_str(request)
        .context("This input is not valid Unicode text")
        .and_then(answer);
    answer.unwrap_or_else(|error| json!({ "error": format!("{error:#}") })).to_string()
}

fn answer(Request { link, action, shown }: Request) -> Result<Value> {
    let (mut script, now) = link::decode(&link)?;
    let place = match action {
        Action::Choices => {
            let ranges = json!({ "nodeKeys": NODE_KEYS, "frames": FRAMES });
            return Ok(json!({ "lessons": LESSONS.map(|(title, _)| title), "ranges": ranges }));
        }
        Action::Show => now,
        Action::Clear => {
            script = Script { settings: script.settings, ..Script::default() };
            Place::default()
        }
        Action::Go(place) => place,
        Action::Run(line) => run(&mut script, now, &line)?,
        Action::Cut(survival) => cut(&mut script, now, survival)?,
        Action::Load(text) => load(&mut script, &text)?,
        Action::Lesson(number) => {
            load(&mut script, LESSONS.get(number).context("There is no such lesson.")?.1)?
        }
        Action::Set(settings) => set(&mut script, now, settings),
        Action::Check { json, node_keys } => return printed::check(&json, &node_keys),
    };
    // Reading it back checks the limits, so that every link that is given out opens again.
    let script = Script::parse(&script.to_string())?;
    let place = Place { operation: place.operation.min(script.operations.len()), ..place };
    Ok(view::describe(&script, place.operation, &play(&script, place)?, shown))
}

fn run(script: &mut Script, now: Place, line: &str) -> Result<Place> {
    let mut typed = Script { settings: script.settings, ..Script::default() };
    typed.read_line(line)?;
    ensure!(!typed.operations.is_empty(), "Type an operation, such as “insert 7”.");
    // A power cut stays with the operation that it interrupts.
    let at = now.operation
        + script.operations[now.operation..].iter().take_while(|it| it.is_crash()).count();
    let added = typed.operations.len();
    script.replace(at..at, typed.operations)?;
    // Several at once are for building a tree, not for watching.
    Ok(if added == 1 { Place::start_of(at + 1) } else { Place::end_of(at + added) })
}

fn cut(script: &mut Script, now: Place, survival: Survival) -> Result<Place> {
    let command = Command::Crash { at: Some(now.step + 1), survival };
    let old = script.operations.get(now.operation).filter(|next| next.is_crash());
    let replaced = now.operation..now.operation + usize::from(old.is_some());
    script.replace(replaced, vec![Operation { command, note: String::new(), is_joined: false }])?;
    Ok(Place::start_of(now.operation + 1))
}

/// The operations before the first comment only set the scene, so a script opens after them.
fn load(script: &mut Script, text: &str) -> Result<Place> {
    *script = Script::parse(text)?;
    let first = script.operations.iter().position(|operation| !operation.note.is_empty());
    Ok(Place::start_of(first.unwrap_or(0) + 1))
}

/// Plays the same operations with other settings. Keys of another type need a new script.
fn set(script: &mut Script, now: Place, settings: Settings) -> Place {
    if settings.keys != script.settings.keys {
        *script = Script::default();
    }
    script.settings = settings;
    Place::end_of(now.operation)
}
