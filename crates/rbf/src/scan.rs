//! Walking a record file.

use std::ops::Range;

use bufmgr::{OwnedPage, PageNo, ReadPages};

use crate::file::Place;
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
    next: Rid,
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

impl<P: ReadPages> FileScan<P> {
    pub(crate) fn new(file: RecordFile<P>) -> Self {
        FileScan {
            pinned: None,
            file,
            pinned_at: 0,
            next: Rid::MIN,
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
    pub fn project(self, fields: impl IntoIterator<Item = usize>) -> Self {
        FileScan { projection: Some(fields.into_iter().collect()), ..self }
    }

    /// Starts after this RID, which need not hold a record.
    pub fn after(self, rid: Rid) -> Self {
        FileScan { next: Rid::from_bits(rid.to_bits().saturating_add(1)), pinned: None, ..self }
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
                (self.next, self.pinned) = (Rid::MAX, None);
                Err(error)
            }
        }
    }

    /// The record that [`next_record`](Self::next_record) has just given, once more.
    #[inline]
    pub fn record(&self) -> &[u8] {
        match (&self.current, &self.pinned) {
            (Current::Pinned(bytes), Some(page)) => &page.bytes()[bytes.clone()],
            (Current::Projected, _) => self.projected.record(),
            _ => &self.fetched,
        }
    }

    #[inline]
    fn advance(&mut self) -> Result<Option<Rid>> {
        while let Some((rid, place)) = self.next_place()? {
            if let Place::Home(bytes) = place {
                self.current = Current::Pinned(bytes);
            } else {
                (self.current, self.pinned) = (Current::Fetched, None);
                self.fetched.clear();
                self.file.read_away(rid, &place, &mut self.fetched)?;
            }
            if self.select().map_err(|fault| fault.at(self.file.pages(), rid.page()))? {
                return Ok(Some(rid));
            }
        }
        Ok(None)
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
        loop {
            let rid = self.next;
            match &self.pinned {
                Some(page) if rid.slot().0 < page.slot_count() => {
                    self.next = Rid::from_bits(rid.to_bits() + 1);
                    let place = Place::of(page, rid)
                        .map_err(|fault| fault.at(self.file.pages(), rid.page()))?;
                    if let Some(place) = place {
                        return Ok(Some((rid, place)));
                    }
                }
                Some(_) => self.leave_page(),
                None if rid.page().0 >= self.file.pages().page_count() => return Ok(None),
                None => self.enter_page()?,
            }
        }
    }

    fn enter_page(&mut self) -> Result<()> {
        let number = self.next.page();
        let page = self.file.data_page(number)?.map(|page| page.into_inner().into_owned());
        let page = page.map(SlottedPage::new).transpose();
        self.pinned = page.map_err(|fault| fault.at(self.file.pages(), number))?;
        self.pinned_at = self.file.pages().changes();
        if self.pinned.is_none() {
            self.leave_page();
        }
        Ok(())
    }

    fn leave_page(&mut self) {
        self.pinned = None;
        self.next = Rid::new(PageNo(self.next.page().0 + 1), SlotNo(0));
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
