//! All that the page shows of one step, as the JSON that `page/types.js` describes.

use serde::Deserialize;
use serde_json::{Value, json};

use crate::key::Key;
use crate::lessons::LESSONS;
use crate::link::{self, Place};
use crate::page::header_fields;
use crate::recorder::Recording;
use crate::scene::{Scene, Source};
use crate::script::Script;
use crate::story::{Step, Subject};

/// Whose bytes are shown.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Shown {
    /// Those of the page that the step is about, or else of the root.
    #[default]
    Current,
    Header,
    #[serde(untagged)]
    Page(u32),
}

pub fn describe(script: &Script, operation: usize, recording: &Recording, shown: Shown) -> Value {
    let Recording { steps, number, step, scene, counters_before } = recording;
    let (text, place) = (script.to_string(), Place { operation, step: *number });
    let is_played =
        |(_, lesson): &(_, &str)| Script::parse(lesson).is_ok_and(|it| it.to_string() == text);
    let played = &script.operations[..operation];
    let is_over = operation == script.operations.len() && number + 1 == *steps;
    let notes = played.iter().map(|it| &it.note).chain(is_over.then_some(&script.last_note));
    json!({
        "link": link::encode(&text, place),
        "script": text,
        "settings": script.settings,
        "lesson": LESSONS.iter().position(is_played),
        "operations": Value::from_iter(script.operations.iter().map(|it| it.command.text(Key::to_string))),
        "place": place,
        "note": notes.rev().find(|note| !note.is_empty()),
        "steps": steps,
        "sentence": step.sentence,
        "subject": step.subject,
        "page": step.page,
        "tree": step.tree.to_json(script.settings),
        "marks": step.marks,
        "frames": frames(scene, step),
        "log": scene.log,
        "counters": [scene.counters, counters_before],
        "bytes": bytes(scene, step, shown),
    })
}

fn frames(scene: &Scene, step: &Step) -> Value {
    let described = scene.frames.iter().map(|frame| {
        // Only a frame that the pool itself is emptying or filling hides its bytes at such a step.
        let is_moving = step.subject == Subject::Pool && frame.bytes.is_none();
        json!({
            "number": frame.number,
            "page": frame.page.0,
            "isOld": frame.is_superseded,
            "isDirty": frame.is_dirty,
            "isPinned": frame.is_pinned && !is_moving,
            "isCurrent": is_moving || (step.subject == Subject::Tree && step.page == Some(frame.page.0) && !frame.is_superseded),
        })
    });
    described.collect()
}

fn bytes(scene: &Scene, step: &Step, shown: Shown) -> Value {
    let pages = scene.pages();
    let number = match shown {
        Shown::Current => step.page.or(Some(step.tree.root)),
        Shown::Header => None,
        Shown::Page(number) => Some(number),
    };
    let (title, fields) = match number.and_then(|number| pages.get_key_value(&number)) {
        None => ("The header, as the data file has it.".into(), header_fields(scene.header())),
        Some((&number, &(page, source))) => {
            let place = match source {
                Source::DataFile => "the data file".into(),
                Source::Log => "the log".into(),
                Source::Frame(frame) => format!("frame {frame} of the pool"),
            };
            let is_behind =
                step.tree.unwritten == Some(number) && page.keys() != step.tree.nodes[&number].keys;
            let note = if is_behind {
                " The drawing shows a copy that is not written back yet."
            } else {
                ""
            };
            let is_sealed = !matches!(source, Source::Frame(_));
            (format!("Page {number}, as {place} has it.{note}"), page.fields(is_sealed))
        }
    };
    json!({ "title": title, "fields": fields, "pages": Vec::from_iter(pages.keys()) })
}
