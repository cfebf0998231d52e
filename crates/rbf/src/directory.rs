//! The free-space directory, which finds room without reading data pages.
//!
//! Page 0 is a directory page with an entry for each of the n pages after it. Then comes another
//! directory page, and so on.
//!
//! ```text
//! 0  u8       1, the kind of a directory page                Integers are little-endian.
//! 1  u8       0
//! 2  u16      the ceiling
//! 4  n x u16  the entries, to the end of the page
//! ```
//!
//! - D1. A data page's entry is the length of the longest cell that fits it. The tail's entry is 0,
//!   so that appending touches one page; so is that of an overflow page, or of one yet to come.
//! - D2. No entry is above the ceiling. A search that finds it too high lowers it.

use bufmgr::{Page, PageMut, PageNo, ReadPages, WritePages};
use byteorder::{ByteOrder, LE};

use crate::meta::{self, page_kind};
use crate::{Malformed, Result};

const CEILING: usize = 2;
const HEADER_LEN: usize = 4;
const ENTRY_LEN: usize = 2;

/// A directory page together with the pages that it describes.
#[inline]
fn group_len(file: &impl ReadPages) -> u32 {
    ((file.body_len() - HEADER_LEN) / ENTRY_LEN + 1) as u32
}

#[inline]
pub fn is_directory(file: &impl ReadPages, page: PageNo) -> bool {
    page.0.is_multiple_of(group_len(file))
}

/// How many of a record file's pages are directory pages.
pub fn directory_pages(file: &impl ReadPages) -> u32 {
    file.page_count().div_ceil(group_len(file))
}

/// The directory page that describes `page`, and the place of its entry there.
fn entry_of(file: &impl ReadPages, page: PageNo) -> (PageNo, usize) {
    let within = page.0 % group_len(file);
    (PageNo(page.0 - within), within.saturating_sub(1) as usize)
}

fn read(file: &impl ReadPages, number: PageNo) -> Result<Page<'_>> {
    let page = file.read(number)?;
    if page[0] != page_kind::DIRECTORY {
        return Err(Malformed("a directory page belongs here (D1)").at(file, number));
    }
    Ok(page)
}

fn ceiling(directory: &[u8]) -> usize {
    LE::read_u16(&directory[CEILING..]).into()
}

fn entries(directory: &[u8], from: usize) -> impl Iterator<Item = usize> {
    let (entries, _) = directory[HEADER_LEN..].as_chunks::<ENTRY_LEN>();
    entries[from..].iter().map(|&entry| u16::from_le_bytes(entry).into())
}

fn write_room(field: &mut [u8], room: usize) {
    LE::write_u16(field, u16::try_from(room).expect("room is less than a page"));
}

/// The entries of a directory page, checked against its ceiling.
pub fn verified_entries(file: &impl ReadPages, number: PageNo) -> Result<Vec<usize>> {
    let directory = read(file, number)?;
    if entries(&directory, 0).any(|room| room > ceiling(&directory)) {
        return Err(Malformed("an entry is above the directory's ceiling (D2)").at(file, number));
    }
    Ok(entries(&directory, 0).collect())
}

/// Appends a directory page if the file's next page is to be one.
pub fn extend(file: &impl WritePages) -> Result<()> {
    if is_directory(file, PageNo(file.page_count())) {
        file.append()?[0] = page_kind::DIRECTORY;
    }
    Ok(())
}

/// Appends a page of zeros that the directory covers.
pub fn append_page(file: &impl WritePages) -> Result<PageMut<'_>> {
    extend(file)?;
    Ok(file.append()?)
}

/// Notes that a page's room went from `before` to `after`. Freed space is offered to the next insert.
#[inline]
pub fn note_change(
    file: &impl WritePages,
    page: PageNo,
    before: usize,
    after: usize,
) -> Result<()> {
    let is_tail = page == meta::page(file, meta::TAIL);
    if after > before {
        file.set_meta(meta::SEARCH_FROM, page.0.into());
        if !is_tail {
            raise_free_space_hint(file, after);
        }
    }
    if is_tail || after == before { Ok(()) } else { set_room(file, page, after) }
}

/// Enters a page that is no longer the tail.
pub fn retire_tail(file: &impl WritePages, page: PageNo, room: usize) -> Result<()> {
    // `find_room` reads the directory only if the hint says that some page may fit the record.
    // Most full pages have a few bytes left, which would send small inserts on a search for them.
    if room >= file.body_len() / 8 {
        raise_free_space_hint(file, room);
    }
    set_room(file, page, room)
}

fn raise_free_space_hint(file: &impl WritePages, room: usize) {
    file.set_meta(meta::FREE_SPACE_HINT, file.meta(meta::FREE_SPACE_HINT).max(room as u64));
}

pub fn set_room(file: &impl WritePages, page: PageNo, room: usize) -> Result<()> {
    let (number, entry) = entry_of(file, page);
    let mut directory = file.upgrade(read(file, number)?)?;
    write_room(&mut directory[HEADER_LEN + entry * ENTRY_LEN..], room);
    let ceiling = ceiling(&directory).max(room);
    write_room(&mut directory[CEILING..], ceiling);
    Ok(())
}

/// A page other than the tail with `need` bytes of room.
///
/// The search goes round the file from where space was last freed or found. One that fails leaves a
/// note, so that it is not repeated before more space is freed. At worst it reads every directory
/// page: one for each 8 MiB, with pages of 4 KiB.
pub fn find_room(file: &impl WritePages, need: usize) -> Result<Option<PageNo>> {
    if file.meta(meta::FREE_SPACE_HINT) < need as u64 {
        return Ok(None);
    }
    let from = meta::page(file, meta::SEARCH_FROM).min(PageNo(file.page_count() - 1));
    let (first, mut from_entry) = entry_of(file, from);
    let step = group_len(file) as usize;
    let round = (first.0..file.page_count()).step_by(step).chain((0..first.0).step_by(step));
    let mut best = 0;
    for number in round.map(PageNo) {
        let directory = read(file, number)?;
        let mut most = ceiling(&directory);
        if most >= need {
            let first_fit =
                |from| Some(from + entries(&directory, from).position(|room| room >= need)?);
            if let Some(entry) = first_fit(from_entry).or_else(|| first_fit(0)) {
                let page = PageNo(number.0.saturating_add(entry as u32 + 1));
                file.set_meta(meta::SEARCH_FROM, page.0.into());
                return Ok(Some(page));
            }
            most = entries(&directory, 0).max().unwrap_or(0);
            write_room(&mut file.upgrade(directory)?[CEILING..], most);
        }
        best = best.max(most);
        from_entry = 0;
    }
    file.set_meta(meta::FREE_SPACE_HINT, best as u64);
    Ok(None)
}
