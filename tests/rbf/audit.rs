//! The grader's own reading of a record file: it decodes the file's bytes, and asserts each invariant.
//!
//! It calls nothing in `rbf`, whose `verify` is under test too. The offsets and the labels, such as S2,
//! are those of `docs/format.md`.

use std::collections::{BTreeMap, BTreeSet};

use bufmgr::UnloggedFile;
use grading::{FileImage, Outcome, image_of, number};

const HEADER_LEN: usize = 10;
const SLOT_LEN: usize = 4;
const STUB_LEN: usize = 8;

const DATA: u8 = 0;
const DIRECTORY: u8 = 1;
const OVERFLOW: u8 = 2;

const RECORD: usize = 0;
const FORWARD: usize = 1;
const MOVED: usize = 2;

/// The kind and the bytes of each cell, under the bits of its RID.
type Cells<'i> = BTreeMap<usize, (usize, &'i [u8])>;

/// Every record under the bits of its RID, if the file keeps every invariant.
pub fn audit(file: &UnloggedFile) -> Outcome<BTreeMap<u64, Vec<u8>>> {
    let image = image_of(file)?;
    let group_len = (image.body(0).len() - 4) / 2 + 1;
    let (mut cells, mut overflow_pages) = (Cells::new(), BTreeSet::new());
    for page in (0..image.page_count()).filter(|page| page % group_len != 0) {
        let directory = image.body(page - page % group_len);
        assert!(directory[0] == DIRECTORY, "no directory page describes page {page} (D1)");
        let mut room = 0;
        if image.body(page)[0] == OVERFLOW {
            overflow_pages.insert(page);
        } else {
            room = data_page(page, image.body(page), &mut cells);
        }
        let entry = number(directory, 2 + 2 * (page % group_len), 2);
        let expected = if page == image.meta(2) { 0 } else { room };
        assert_eq!(entry, expected, "the directory does not give the room of page {page} (D1)");
        assert!(entry <= number(directory, 2, 2), "page {page} is above the ceiling (D2)");
    }

    let mut records = BTreeMap::new();
    for (&rid, &(kind, bytes)) in &cells {
        let partner = |kind| {
            let cell = cells.get(&number(bytes, 0, STUB_LEN));
            let cell = cell.filter(|cell| cell.0 == kind && number(cell.1, 0, STUB_LEN) == rid);
            cell.expect("a forward cell and a moved cell name each other (F1)").1
        };
        let record = match kind {
            RECORD => bytes.to_vec(),
            FORWARD => partner(MOVED)[STUB_LEN..].to_vec(),
            MOVED => {
                partner(FORWARD);
                continue;
            }
            _ => large_record(&image, bytes, &mut overflow_pages),
        };
        records.insert(rid as u64, record);
    }
    assert!(overflow_pages.is_empty(), "no record has the pages {overflow_pages:?} (O1)");
    assert_eq!(image.meta(1), records.len(), "the header does not count the records (F2)");
    Ok(records)
}

/// Adds a page's cells to `cells`, and returns the length of the longest cell that would fit it.
fn data_page<'i>(page: usize, body: &'i [u8], cells: &mut Cells<'i>) -> usize {
    let [slots, vacant, heap, holes] = [2, 4, 6, 8].map(|at| number(body, at, 2));
    let gap = body.len().checked_sub(HEADER_LEN + slots * SLOT_LEN + heap);
    assert!(body[0] == DATA && gap.is_some(), "page {page} has no sound header (S1)");

    let words =
        Vec::from_iter((0..slots).map(|slot| number(body, HEADER_LEN + slot * SLOT_LEN, 4)));
    let mut spans = Vec::new();
    for (slot, word) in words.iter().enumerate().filter(|&(_, &word)| word != 0) {
        let (offset, len, kind) = (word & 0x7fff, word >> 15 & 0x7fff, word >> 30);
        let span = offset..offset + len.max(STUB_LEN);
        let is_inside = span.start >= body.len() - heap && span.end <= body.len();
        assert!(is_inside, "the cell at ({page},{slot}) lies outside the heap (S2)");
        cells.insert(page << 32 | slot, (kind, &body[offset..offset + len]));
        spans.push(span);
    }
    spans.sort_by_key(|span| span.start);
    assert!(spans.is_sorted_by(|a, b| a.end <= b.start), "page {page}: cells overlap (S2)");
    let used: usize = spans.iter().map(|span| span.len()).sum();
    assert_eq!(used + holes, heap, "page {page}: cells and holes do not fill the heap (S2)");
    assert_eq!(vacant, slots - spans.len(), "page {page} miscounts its vacant slots (S3)");
    assert!(words.last() != Some(&0), "page {page}: the last slot is vacant (S3)");

    let new_slot = if vacant == 0 { SLOT_LEN } else { 0 };
    let room = (gap.unwrap_or(0) + holes).saturating_sub(new_slot);
    if room < STUB_LEN { 0 } else { room }
}

/// Follows a stub through its overflow pages, and takes them from those that are `unclaimed`.
fn large_record(image: &FileImage, stub: &[u8], unclaimed: &mut BTreeSet<usize>) -> Vec<u8> {
    let (mut page, len, mut record) = (number(stub, 0, 4), number(stub, 4, 4), Vec::new());
    while record.len() < len {
        assert!(unclaimed.remove(&page), "page {page} is no overflow page of one record (O1)");
        record.extend(image.body(page)[20..].iter().take(len - record.len()));
        page = number(image.body(page), 4, 4);
    }
    record
}
