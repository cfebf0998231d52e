//! Chains of pages for records that are larger than one.
//!
//! ```text
//!  0  u8   2, the kind of an overflow page                   Integers are little-endian.
//!  1  3 bytes of 0
//!  4  u32  the next page, or 0 in the last
//!  8  u64  the RID of the record, with the page in its upper half
//! 16  u32  the record's bytes from this page on
//! 20  the first of those bytes, to the end of the page
//! ```
//!
//! - O1. Each page of a chain names its record and the bytes that remain. So a chain can neither run
//!   in a circle nor share a page with another.

use bufmgr::{Page, PageMut, PageNo, ReadPages, WritePages};
use byteorder::{ByteOrder, LE};

use crate::meta::page_kind;
use crate::slotted::{self, STUB_LEN};
use crate::{MAX_RECORD_LEN, Malformed, Result, Rid, SlottedPage, directory};

const NEXT: usize = 4;
const OWNER: usize = 8;
const REMAINING: usize = 16;
const HEADER_LEN: usize = 20;

const BROKEN: Malformed = Malformed("a chain of overflow pages is broken (O1)");

/// Where the bytes of a large record are.
#[derive(Clone, Copy, Debug)]
pub struct Chain {
    owner: Rid,
    first: PageNo,
    len: u32,
}

impl Chain {
    pub fn from_stub(owner: Rid, stub: [u8; STUB_LEN]) -> Chain {
        Chain { owner, first: PageNo(LE::read_u32(&stub)), len: LE::read_u32(&stub[4..]) }
    }

    pub fn stub(self) -> [u8; STUB_LEN] {
        let mut stub = [0; STUB_LEN];
        LE::write_u32_into(&[self.first.0, self.len], &mut stub);
        stub
    }

    pub fn write(file: &impl WritePages, owner: Rid, record: &[u8]) -> Result<Chain> {
        let len = u32::try_from(record.len()).expect("the record's length was checked");
        let mut chain = Chain { owner, first: PageNo(0), len };
        let (mut previous, mut remaining) = (None, len);
        for part in record.chunks(file.body_len() - HEADER_LEN) {
            let mut page = empty_page(file)?;
            page[0] = page_kind::OVERFLOW;
            LE::write_u64(&mut page[OWNER..], owner.to_bits());
            LE::write_u32(&mut page[REMAINING..], remaining);
            page[HEADER_LEN..][..part.len()].copy_from_slice(part);
            remaining -= part.len() as u32;
            let number = page.number();
            drop(page);
            match previous.replace(number) {
                Some(previous) => LE::write_u32(&mut file.write(previous)?[NEXT..], number.0),
                None => chain.first = number,
            }
        }
        Ok(chain)
    }

    pub fn read(self, file: &impl ReadPages, record: &mut Vec<u8>) -> Result<()> {
        record.reserve_exact(MAX_RECORD_LEN.min(self.len as usize));
        self.walk(file, |page, len| {
            record.extend_from_slice(&page[HEADER_LEN..][..len]);
            Ok(())
        })
    }

    /// Turns the chain's pages into empty data pages.
    pub fn free(self, file: &impl WritePages) -> Result<()> {
        self.walk(file, |page, _| {
            let number = page.number();
            file.upgrade(page)?.fill(0);
            directory::note_change(file, number, 0, slotted::capacity(file.body_len()))
        })
    }

    /// Visits each page with the number of the record's bytes in it.
    pub fn walk<'f>(
        self,
        file: &'f impl ReadPages,
        mut visit: impl FnMut(Page<'f>, usize) -> Result<()>,
    ) -> Result<()> {
        let (mut referrer, mut number) = (self.owner.page(), self.first);
        let mut remaining = self.len as usize;
        while remaining > 0 {
            if remaining > MAX_RECORD_LEN || number.0 >= file.page_count() {
                return Err(BROKEN.at(file, referrer));
            }
            let page = file.read(number)?;
            if page[0] != page_kind::OVERFLOW
                || LE::read_u64(&page[OWNER..]) != self.owner.to_bits()
                || LE::read_u32(&page[REMAINING..]) as usize != remaining
            {
                return Err(BROKEN.at(file, number));
            }
            let len = remaining.min(page.len() - HEADER_LEN);
            (referrer, number) = (number, PageNo(LE::read_u32(&page[NEXT..])));
            remaining -= len;
            visit(page, len)?;
        }
        Ok(())
    }
}

/// A page of zeros: a data page without records if there is one, else a new page.
fn empty_page(file: &impl WritePages) -> Result<PageMut<'_>> {
    let Some(number) = directory::find_room(file, slotted::capacity(file.body_len()))? else {
        return directory::append_page(file);
    };
    directory::set_room(file, number, 0)?;
    let mut page = file.write(number)?;
    if !SlottedPage::new(&*page).is_ok_and(|page| page.slot_count() == 0) {
        return Err(Malformed("the directory calls a page in use empty (D1)").at(file, number));
    }
    page.fill(0);
    Ok(page)
}
