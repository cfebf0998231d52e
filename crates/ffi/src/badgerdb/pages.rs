//! `Page`, whose bytes are the C++ object's.

use courses::badgerdb::{PAGE_SIZE, Page, Result};

use super::{put_record_id, record_id, status};
use crate::export;
use crate::memory::{Out, RawRid, Sink, Text, required};

pub type Bytes = [u8; PAGE_SIZE];

fn view<B: std::borrow::Borrow<Bytes>>(page: Option<B>) -> Result<Page<B>> {
    Ok(Page::from_bytes(required(page)?))
}

export! { status;
    fn pagewood_badgerdb_page_clear(page: Out<'_, Bytes>) {
        required(page)?.write(*Page::new().bytes());
        Ok(())
    }

    fn pagewood_badgerdb_page_insert(page: Option<&mut Bytes>, record: Text, id: Out<'_, RawRid>) {
        put_record_id(id, || view(page)?.insert_record(record.get()))
    }

    fn pagewood_badgerdb_page_get(page: Option<&Bytes>, id: RawRid, record: Sink) {
        Ok(record.set(view(page)?.get_record(record_id(id))?)?)
    }

    fn pagewood_badgerdb_page_update(page: Option<&mut Bytes>, id: RawRid, record: Text) {
        view(page)?.update_record(record_id(id), record.get())
    }

    fn pagewood_badgerdb_page_delete(page: Option<&mut Bytes>, id: RawRid) {
        view(page)?.delete_record(record_id(id))
    }
}

// These cannot throw in the course. They give 0 for "no", "none" and "not a page".
export! { |answer: Result<u32>| answer.unwrap_or(0).cast_signed();
    fn pagewood_badgerdb_page_has_space(page: Option<&Bytes>, length: usize) {
        Ok(view(page)?.has_space_for(length).into())
    }

    fn pagewood_badgerdb_page_free_space(page: Option<&Bytes>) {
        Ok(view(page)?.free_space() as u32)
    }

    fn pagewood_badgerdb_page_number(page: Option<&Bytes>) {
        Ok(view(page)?.number().0)
    }

    fn pagewood_badgerdb_page_next_number(page: Option<&Bytes>) {
        Ok(view(page)?.next_number().unwrap_or_default().0)
    }

    fn pagewood_badgerdb_page_slot_after(page: Option<&Bytes>, slot: u32) {
        Ok(view(page)?.record_after(slot as u16)?.unwrap_or_default().slot.into())
    }
}
