//! The records in the log since the last checkpoint, put together from what the engine reported writing.

use std::ops::Range;

use serde::Serialize;
use sim::Image;
use wal::Event;

use crate::page::PAGE_SIZE;

/// The folder of the store on the simulated disk, and its files.
pub const FOLDER: &str = "store";
pub const DATA_FILE: &str = "store/1.pages";
pub const LOGS: [&str; 2] = ["store/log-0", "store/log-1"];

#[derive(Clone, Default, Serialize)]
pub struct Log {
    /// The last commit that the data file is known to have.
    pub checkpointed: u64,
    pub records: Vec<Record>,
}

#[derive(Clone, Serialize)]
pub struct Record {
    pub commit: u64,
    pub state: State,
    /// In the order in which they lie.
    pub parts: Vec<Part>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    /// It has images but no head, as its transaction has not ended.
    Open,
    Unsynced,
    Committed,
    /// The power has been cut, and recovery has not come to it yet.
    Unread,
    /// Recovery has found that it does not count.
    Ignored,
}

#[derive(Clone, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Part {
    pub content: Content,
    /// Whether a power cut kept any of it from reaching the disk.
    pub is_lost: bool,
    #[serde(skip)]
    log: usize,
    #[serde(skip)]
    place: Range<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Content {
    Head,
    Body,
    #[serde(untagged)]
    Image(u32),
}

impl Log {
    pub fn note(&mut self, event: &Event) {
        match *event {
            Event::WroteImages { log, ref images } => {
                for &(page, offset) in images {
                    self.write(Content::Image(page.0), log, offset..offset + PAGE_SIZE as u64);
                }
            }
            Event::WroteRecord { log, head, ref body } => {
                self.write(Content::Head, log, head..head + pf::internal::SECTOR as u64);
                self.write(Content::Body, log, body.clone());
                self.advance(State::Open, State::Unsynced);
            }
            Event::SyncedLog(_) => self.advance(State::Unsynced, State::Committed),
            Event::Replayed(_) => self.advance(State::Unread, State::Committed),
            Event::ReplayEnded => self.advance(State::Unread, State::Ignored),
            Event::Checkpointed(commit) => {
                self.checkpointed = commit.0;
                self.records.retain(|record| record.commit > commit.0);
            }
            Event::Copied(_) | Event::SyncedFile | Event::ReadManifest(_) | Event::Torn(_) => {}
        }
    }

    fn write(&mut self, content: Content, log: usize, place: Range<u64>) {
        if self.records.last().is_none_or(|record| record.state != State::Open) {
            let commit = self.last_commit() + 1;
            self.records.push(Record { commit, state: State::Open, parts: Vec::new() });
        }
        let parts = &mut self.records.last_mut().expect("there is an open one").parts;
        // A page that is written again takes the place of its earlier image.
        parts.retain(|part| part.content != content);
        parts.push(Part {
            content,
            is_lost: false,
            log,
            place: place.start as usize..place.end as usize,
        });
        parts.sort_by_key(|part| part.place.start);
    }

    /// Moves the first record that is in one state to another.
    fn advance(&mut self, from: State, to: State) {
        if let Some(record) = self.records.iter_mut().find(|record| record.state == from) {
            record.state = to;
        }
    }

    /// Forgets a record that a rollback or a recovery has cut off the log.
    pub fn keep_only_commits(&mut self) {
        self.records.retain(|record| record.state == State::Committed);
    }

    pub fn note_power_cut(&mut self, before: &Image, after: &Image) {
        for record in &mut self.records {
            record.state = State::Unread;
            record
                .parts
                .iter_mut()
                .for_each(|part| part.is_lost |= part.bytes(before) != part.bytes(after));
        }
    }

    pub fn last_commit(&self) -> u64 {
        let committed = self.records.iter().rfind(|record| record.state == State::Committed);
        committed.map_or(self.checkpointed, |record| record.commit)
    }

    /// The images that the engine would read, the oldest first.
    pub fn images(&self) -> impl Iterator<Item = (u32, &Part)> {
        let known =
            self.records.iter().filter(|it| !matches!(it.state, State::Unread | State::Ignored));
        known.flat_map(Record::images)
    }
}

impl Record {
    pub fn images(&self) -> impl Iterator<Item = (u32, &Part)> {
        self.parts.iter().filter_map(|part| match part.content {
            Content::Image(page) => Some((page, part)),
            Content::Head | Content::Body => None,
        })
    }
}

impl Part {
    pub fn bytes<'i>(&self, disk: &'i Image) -> Option<&'i [u8]> {
        disk.file(LOGS[self.log])?.get(self.place.clone())
    }
}
