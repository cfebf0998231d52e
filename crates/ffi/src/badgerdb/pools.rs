//! `BufMgr` and `FileScan`.

use courses::badgerdb::{BufMgr, BufStats, File, FileScan, Frame, PageId, Result};

use super::{put_record_id, status};
use crate::export;
use crate::memory::{Out, RawRid, Sink, Text, required};
use crate::object::{self, Slot, SlotMut, with};

#[repr(C)]
struct RawStats {
    accesses: u32,
    disk_reads: u32,
    disk_writes: u32,
}

pub fn pool_in(pool: Slot<'_>) -> Result<BufMgr> {
    with(pool, |pool: &mut BufMgr| Ok(pool.clone()))
}

fn on_file<T>(
    pool: Slot<'_>,
    file: Slot<'_>,
    call: impl FnOnce(&BufMgr, &File) -> Result<T>,
) -> Result<T> {
    let pool = pool_in(pool)?;
    with(file, |file| call(&pool, file))
}

/// The client uses the page through this until it unpins it.
fn address(frame: &Frame) -> Result<*mut u8> {
    frame.with(|page| page.bytes_mut().as_mut_ptr())
}

export! { status;
    fn pagewood_badgerdb_pool_new(frames: u32, pool: SlotMut<'_>) {
        object::open(pool, || Ok(BufMgr::new(frames)))
    }

    fn pagewood_badgerdb_pool_read(
        pool: Slot<'_>,
        file: Slot<'_>,
        number: u32,
        page: Out<'_, *mut u8>,
    ) {
        let page = required(page)?;
        let frame = on_file(pool, file, |pool, file| pool.read_page(file, PageId(number)))?;
        page.write(address(&frame)?);
        Ok(())
    }

    fn pagewood_badgerdb_pool_allocate(
        pool: Slot<'_>,
        file: Slot<'_>,
        number: Out<'_, u32>,
        page: Out<'_, *mut u8>,
    ) {
        let (number, page) = (required(number)?, required(page)?);
        let frame = on_file(pool, file, BufMgr::alloc_page)?;
        page.write(address(&frame)?);
        number.write(frame.id().0);
        Ok(())
    }

    fn pagewood_badgerdb_pool_unpin(pool: Slot<'_>, file: Slot<'_>, number: u32, dirty: bool) {
        on_file(pool, file, |pool, file| pool.unpin_page(file, PageId(number), dirty))
    }

    fn pagewood_badgerdb_pool_unpin_if_there(
        pool: Slot<'_>,
        file: Slot<'_>,
        number: u32,
        dirty: bool,
    ) {
        on_file(pool, file, |pool, file| match pool.contains(file, PageId(number)) {
            true => pool.unpin_page(file, PageId(number), dirty),
            false => Ok(()),
        })
    }

    fn pagewood_badgerdb_pool_dispose(pool: Slot<'_>, file: Slot<'_>, number: u32) {
        on_file(pool, file, |pool, file| pool.dispose_page(file, PageId(number)))
    }

    fn pagewood_badgerdb_pool_flush(pool: Slot<'_>, file: Slot<'_>) {
        on_file(pool, file, BufMgr::flush_file)
    }

    fn pagewood_badgerdb_pool_stats(pool: Slot<'_>, out: Out<'_, RawStats>) {
        let BufStats { accesses, disk_reads, disk_writes, .. } = pool_in(pool)?.stats();
        required(out)?.write(RawStats {
            accesses: accesses as u32,
            disk_reads: disk_reads as u32,
            disk_writes: disk_writes as u32,
        });
        Ok(())
    }

    fn pagewood_badgerdb_pool_print(pool: Slot<'_>, line: Sink) {
        Ok(line.set(pool_in(pool)?.to_string())?)
    }

    fn pagewood_badgerdb_scan_open(relation: Text, pool: Slot<'_>, scan: SlotMut<'_>) {
        object::open(scan, || FileScan::new(relation.name(), &pool_in(pool)?))
    }

    fn pagewood_badgerdb_scan_next(scan: Slot<'_>, id: Out<'_, RawRid>) {
        put_record_id(id, || with(scan, FileScan::scan_next))
    }

    fn pagewood_badgerdb_scan_record(scan: Slot<'_>, record: Sink) {
        Ok(record.set(with(scan, |scan: &mut FileScan| scan.record())?)?)
    }

    fn pagewood_badgerdb_scan_mark_dirty(scan: Slot<'_>) {
        with(scan, |scan: &mut FileScan| {
            scan.mark_dirty();
            Ok(())
        })
    }
}
