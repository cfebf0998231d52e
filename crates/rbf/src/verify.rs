//! Checking a whole record file against the rules of its format.

use bufmgr::{Damage, PageNo, ReadPages};

use crate::put::BAD_TAIL;
use crate::read::{Place, UNPAIRED};
use crate::slotted::CellKind;
use crate::{Error, Malformed, RecordFile, Result, Rid, directory, meta};

/// Links are checked one way as they are met. That nothing is left unlinked follows from these counts.
#[derive(Default)]
struct Census {
    records: u64,
    forwards: u64,
    moved: u64,
    chained_pages: u64,
    overflow_pages: u64,
}

impl<P: ReadPages> RecordFile<P> {
    /// Reads every page, and returns what is wrong: the first fault of each page or, if all are sound,
    /// any count that is off. It needs no memory beyond that list and a page's worth.
    pub fn verify(&self) -> Vec<Error> {
        let pages = self.pages();
        let (mut faults, mut census) = (Vec::new(), Census::default());
        let mut entries = Vec::new().into_iter();
        for number in (0..pages.page_count()).map(PageNo) {
            let outcome = if directory::is_directory(pages, number) {
                directory::verified_entries(pages, number).map(|found| entries = found.into_iter())
            } else {
                self.verify_page(number, entries.next(), &mut census)
            };
            faults.extend(outcome.err());
            // A cut is one fault, however many pages it took.
            if let Some(Error::Storage(bufmgr::Error::Damaged {
                damage: Damage::Truncated, ..
            })) = faults.last()
            {
                break;
            }
        }
        if !faults.is_empty() {
            return faults;
        }
        let tail = meta::page(pages, meta::TAIL);
        let rules = [
            (census.records == self.len(), "the count of records is off (F2)"),
            (census.forwards == census.moved, UNPAIRED.0),
            (census.chained_pages == census.overflow_pages, "an overflow page has no record (O1)"),
            (entries.all(|room| room == 0), "the directory offers a page past the end (D1)"),
            (tail == PageNo(0) || matches!(self.data_page(tail), Ok(Some(_))), BAD_TAIL.0),
        ];
        let broken = rules.into_iter().filter(|(holds, _)| !holds);
        broken.map(|(_, rule)| pages.damaged(None, rule).into()).collect()
    }

    /// `entry` is what the directory says of the page, unless the directory is damaged.
    fn verify_page(&self, number: PageNo, entry: Option<usize>, census: &mut Census) -> Result<()> {
        let here = |fault: Malformed| fault.at(self.pages(), number);
        let (mut places, mut room) = (Vec::new(), 0);
        if let Some(page) = self.data_page(number)? {
            page.verify().map_err(here)?;
            for (slot, cell) in page.cells().map_err(here)? {
                let rid = Rid::new(number, slot);
                census.moved += u64::from(cell.kind == CellKind::Moved);
                places.extend(Place::of(&page, rid).map_err(here)?.map(|place| (rid, place)));
            }
            if number != meta::page(self.pages(), meta::TAIL) {
                room = page.room();
            }
        } else {
            census.overflow_pages += 1;
        }
        if entry.is_some_and(|entry| entry != room) {
            return Err(here(Malformed("the directory's entry is not the page's room (D1)")));
        }
        for (rid, place) in places {
            census.records += 1;
            match place {
                Place::Home(_) => {}
                Place::Moved(to) => self.follow(rid, to).map(|_| census.forwards += 1)?,
                Place::Overflow(chain) => chain.walk(self.pages(), |_, _| {
                    census.chained_pages += 1;
                    Ok(())
                })?,
            }
        }
        Ok(())
    }
}
