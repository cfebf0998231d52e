//! Walking a record file.

pub mod fetch;

use std::ops::Range;

use bufmgr::{OwnedPage, PageNo, ReadPages};

use crate::read::Place;
use crate::{Condition, Malformed, RecordFile, Result, Rid, Row, RowBuilder, SlotNo, SlottedPage};

/// Yields each record once, by page and then slot, under the RID that it was inserted with.
///
/// It pins at most one page. The file may change between calls: the scan goes on after the last RID
/// that it gave. As an [`Iterator`] it copies each record; [`next_record`](Self::next_record) lends it.
/// After an error it ends.
///
/// ```
/// use rbf::{Comparison, Condition, Field, RecordFile, Row, RowBuilder};
///
/// # let folder = tempfile::tempdir()?;
/// let store = bufmgr::Store::create(folder.path())?;
/// let tx = store.begin_write()?;
/// let people = RecordFile::create(tx.create_file("people", 4096)?)?;
/// let mut builder = RowBuilder::new();
/// people.insert(builder.build(0, [Field::Bytes(b"ada"), Field::Int(36)]))?;
/// people.insert(builder.build(0, [Field::Bytes(b"grace"), Field::Int(85)]))?;
///
/// let old = Condition::new(1, Comparison::Gt, Field::Int(50));
/// let mut scan = people.scan().matching(old).project([0]);
/// let (_, record) = scan.next_record()?.ok_or("no row")?;
/// assert_eq!(Row::parse(record)?.bytes(0)?, Some(&b"grace"[..]));
/// assert!(scan.next_record()?.is_none());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use]
pub struct FileScan<P> {
    /// Before the file, so that the pin is dropped first.
    pinned: Option<SlottedPage<OwnedPage>>,
    file: RecordFile<P>,
    /// The file's count of changes when the page was pinned.
    pinned_at: u64,
    /// The last slot looked at.
    last: Rid,
    backwards: bool,
    conditions: Vec<Condition>,
    projection: Option<Vec<usize>>,
    current: Current,
    fetched: Vec<u8>,
    projected: RowBuilder,
}

/// Where the bytes of the last record are.
#[derive(Debug)]
enum Current {
    Pinned(Range<usize>),
    Fetched,
    Projected,
}

impl<P: ReadPages> RecordFile<P> {
    /// A scan of every record, in the order of their RIDs.
    pub fn scan(&self) -> FileScan<&P> {
        RecordFile { pages: &self.pages }.into_scan()
    }

    /// A scan that owns the file.
    pub fn into_scan(self) -> FileScan<P> {
        FileScan::new(self)
    }
}

impl<P: ReadPages> FileScan<P> {
    fn new(file: RecordFile<P>) -> Self {
        FileScan {
            pinned: None,
            file,
            pinned_at: 0,
            last: Rid::MIN,
            backwards: false,
            conditions: Vec::new(),
            projection: None,
            current: Current::Fetched,
            fetched: Vec::new(),
            projected: RowBuilder::new(),
        }
    }

    /// Keeps the records that are [`Row`]s passing this condition, and any given before.
    pub fn matching(mut self, condition: Condition) -> Self {
        self.conditions.push(condition);
        self
    }

    /// Yields [`Row`]s of these fields, in this order. Conditions still see the whole row.
    ///
    /// # Panics
    /// The scan does, if such a row is past the limits of [`RowBuilder::build`].
    pub fn project(self, fields: impl IntoIterator<Item = usize>) -> Self {
        FileScan { projection: Some(fields.into_iter().collect()), ..self }
    }

    /// Starts at the end of the file, and goes towards its beginning.
    pub fn backwards(self) -> Self {
        FileScan { last: Rid::MAX, backwards: true, ..self }
    }

    /// Starts just past this RID, in the direction chosen before. It need not hold a record.
    pub fn after(self, rid: Rid) -> Self {
        FileScan { last: rid, ..self }
    }

    /// The file being scanned.
    pub fn file(&self) -> &RecordFile<P> {
        &self.file
    }

    /// The next record, or `None` at the end, where the scan holds no pin.
    ///
    /// # Errors
    /// [`Error::Storage`](crate::Error::Storage), also if a condition or a projection meets a record
    /// that is not a row.
    #[inline]
    pub fn next_record(&mut self) -> Result<Option<(Rid, &[u8])>> {
        match self.advance() {
            Ok(rid) => Ok(rid.map(|rid| (rid, self.record()))),
            Err(error) => {
                self.last = if self.backwards { Rid::MIN } else { Rid::MAX };
                self.pinned = None;
                Err(error)
            }
        }
    }

    /// The record that [`next_record`](Self::next_record) has just given.
    #[inline]
    pub fn record(&self) -> &[u8] {
        match (&self.current, &self.pinned) {
            (Current::Pinned(bytes), Some(page)) => &page.buffer()[bytes.clone()],
            (Current::Projected, _) => self.projected.record(),
            _ => &self.fetched,
        }
    }

    #[inline]
    fn advance(&mut self) -> Result<Option<Rid>> {
        while let Some((rid, place)) = self.next_place()? {
            self.make_current(rid, place)?;
            if self.select().map_err(|fault| fault.at(self.file.pages(), rid.page()))? {
                return Ok(Some(rid));
            }
        }
        Ok(None)
    }

    #[inline]
    fn make_current(&mut self, rid: Rid, place: Place) -> Result<()> {
        if let Place::Home(bytes) = place {
            self.current = Current::Pinned(bytes);
            return Ok(());
        }
        (self.current, self.pinned) = (Current::Fetched, None);
        self.fetched.clear();
        self.file.read_away(rid, &place, &mut self.fetched)
    }

    /// Applies the conditions and the projection to the current record.
    #[inline]
    fn select(&mut self) -> Result<bool, Malformed> {
        if !Condition::all_match(&self.conditions, self.record())? {
            return Ok(false);
        }
        if let Some(fields) = &self.projection {
            let mut builder = std::mem::take(&mut self.projected);
            Row::parse(self.record())?.project(fields, &mut builder)?;
            (self.projected, self.current) = (builder, Current::Projected);
        }
        Ok(true)
    }

    /// The next home slot.
    #[inline]
    fn next_place(&mut self) -> Result<Option<(Rid, Place)>> {
        if self.pinned_at != self.file.pages().changes() {
            self.pinned = None;
        }
        while let Some(rid) = self.neighbour() {
            if !self.has_pinned(rid.page()) {
                self.pin(rid.page())?;
            }
            match &self.pinned {
                Some(page) if rid.slot().0 < page.slot_count() => {
                    self.last = rid;
                    let place = Place::of(page, rid)
                        .map_err(|fault| fault.at(self.file.pages(), rid.page()))?;
                    if let Some(place) = place {
                        return Ok(Some((rid, place)));
                    }
                }
                page => {
                    let slots = page.as_ref().map_or(0, SlottedPage::slot_count);
                    let skip_to = if self.backwards { slots } else { u32::MAX };
                    self.last = Rid::new(rid.page(), SlotNo(skip_to));
                }
            }
        }
        self.pinned = None;
        Ok(None)
    }

    /// The RID beside the last one, unless that lies outside the file.
    #[inline]
    fn neighbour(&self) -> Option<Rid> {
        let end = Rid::new(PageNo(self.file.pages().page_count()), SlotNo(0));
        if self.backwards {
            self.last.min(end).to_bits().checked_sub(1).map(Rid::from_bits)
        } else {
            self.last.to_bits().checked_add(1).map(Rid::from_bits).filter(|&rid| rid < end)
        }
    }

    #[inline]
    fn has_pinned(&self, number: PageNo) -> bool {
        self.pinned.as_ref().is_some_and(|page| page.buffer().number() == number)
    }

    fn pin(&mut self, number: PageNo) -> Result<()> {
        self.pinned = None;
        let page = self.file.data_page(number)?.map(|page| page.into_buffer().into_owned());
        let page = page.map(SlottedPage::new).transpose();
        self.pinned = page.map_err(|fault| fault.at(self.file.pages(), number))?;
        self.pinned_at = self.file.pages().changes();
        Ok(())
    }
}

impl<P: ReadPages> Iterator for FileScan<P> {
    type Item = Result<(Rid, Vec<u8>)>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_record()
            .map(|found| found.map(|(rid, record)| (rid, record.to_vec())))
            .transpose()
    }
}
