//! `PF_Manager`, `PF_FileHandle` and `StatisticsMgr`.

use courses::internal::dispose_block_at;
use courses::redbase::{
    BLOCK_SIZE, Component, PF_EOF, PageHandle, PagedFileHandle, PagedFileManager, Statistic,
};
use courses::{ErrorKind, PageNo, Result};

use crate::export;
use crate::memory::{CText, Out, Sink, required};
use crate::object::{self, Slot, SlotMut, with};

const ALL_PAGES: i32 = -1;

fn code(outcome: Result<()>) -> i32 {
    outcome.map_or_else(|error| Component::Pf.code(error.kind()), |()| 0)
}

/// What a `PF_PageHandle` holds. The client uses the data until it unpins the page.
#[repr(C)]
struct RawPage {
    data: *mut u8,
    number: u32,
}

impl From<PageHandle> for RawPage {
    fn from(page: PageHandle) -> RawPage {
        RawPage { data: page.with(<[u8]>::as_mut_ptr), number: page.number().0 }
    }
}

/// A negative number becomes one that is beyond any file.
fn page(number: i32) -> PageNo {
    PageNo(number.cast_unsigned())
}

fn on_file<T>(file: Slot<'_>, call: impl FnOnce(&PagedFileHandle) -> Result<T>) -> Result<T> {
    with(file, |file| call(file))
}

fn on_manager<T>(
    manager: Slot<'_>,
    call: impl FnOnce(&PagedFileManager) -> Result<T>,
) -> Result<T> {
    with(manager, |manager| call(manager))
}

fn put_page(
    file: Slot<'_>,
    out: Out<'_, RawPage>,
    pin: impl FnOnce(&PagedFileHandle) -> Result<Option<PageHandle>>,
) -> Result<Option<()>> {
    let out = required(out)?;
    Ok(on_file(file, pin)?.map(|page| _ = out.write(page.into())))
}

export! { code;
    fn pagewood_redbase_pf_new(manager: SlotMut<'_>) {
        object::open(manager, || Ok(PagedFileManager::new()))
    }

    fn pagewood_redbase_pf_create(name: CText) {
        PagedFileManager::create_file(name.name()?)
    }

    fn pagewood_redbase_pf_destroy(name: CText) {
        PagedFileManager::destroy_file(name.name()?)
    }

    fn pagewood_redbase_pf_open(manager: Slot<'_>, name: CText, file: SlotMut<'_>) {
        object::open(file, || on_manager(manager, |manager| manager.open_file(name.name()?)))
    }

    fn pagewood_redbase_pf_close(file: SlotMut<'_>) {
        // A pinned page fails the flush, and the file then stays open.
        on_file(file.as_deref(), |file| file.flush_pages().and_then(|()| file.force_pages(None)))?;
        object::close::<PagedFileHandle>(file).map(drop)
    }

    fn pagewood_redbase_pf_dispose(file: Slot<'_>, number: i32) {
        on_file(file, |file| file.dispose_page(page(number)))
    }

    fn pagewood_redbase_pf_mark_dirty(file: Slot<'_>, number: i32) {
        on_file(file, |file| file.mark_dirty(page(number)))
    }

    fn pagewood_redbase_pf_unpin(file: Slot<'_>, number: i32) {
        on_file(file, |file| file.unpin_page(page(number)))
    }

    fn pagewood_redbase_pf_flush(file: Slot<'_>) {
        on_file(file, PagedFileHandle::flush_pages)
    }

    fn pagewood_redbase_pf_force(file: Slot<'_>, number: i32) {
        on_file(file, |file| file.force_pages((number != ALL_PAGES).then_some(page(number))))
    }

    fn pagewood_redbase_pf_block_size(size: Out<'_, i32>) {
        required(size)?.write(BLOCK_SIZE as i32);
        Ok(())
    }

    fn pagewood_redbase_pf_allocate_block(manager: Slot<'_>, block: Out<'_, *mut u8>) {
        let block = required(block)?;
        let frame = on_manager(manager, PagedFileManager::allocate_block)?;
        block.write(frame.with(|bytes| bytes.as_mut_ptr()));
        Ok(())
    }

    fn pagewood_redbase_pf_dispose_block(manager: Slot<'_>, block: *const u8) {
        on_manager(manager, |manager| dispose_block_at(manager, block.addr()))
    }

    fn pagewood_redbase_pf_clear(manager: Slot<'_>) {
        on_manager(manager, |manager| {
            manager.clear_buffer();
            Ok(())
        })
    }

    fn pagewood_redbase_pf_resize(manager: Slot<'_>, frames: i32) {
        on_manager(manager, |manager| manager.resize_buffer(frames.try_into().unwrap_or(0)))
    }

    fn pagewood_redbase_pf_print(manager: Slot<'_>, lines: Sink) {
        lines.set(on_manager(manager, |manager| Ok(manager.to_string()))?)
    }

    fn pagewood_redbase_print_statistics(lines: Sink) {
        let counts = Statistic::ALL.iter().map(|it| format!("{}: {}", it.key(), it.get()));
        lines.set(Vec::from_iter(counts).join("\n"))
    }

    fn pagewood_redbase_reset_statistics() {
        Statistic::ALL.iter().copied().for_each(Statistic::reset);
        Ok(())
    }
}

export! { |outcome: Result<_>| outcome.transpose().map_or(PF_EOF, code);
    fn pagewood_redbase_pf_this(file: Slot<'_>, number: i32, out: Out<'_, RawPage>) {
        put_page(file, out, |file| file.this_page(page(number)).map(Some))
    }

    fn pagewood_redbase_pf_next(file: Slot<'_>, current: i32, out: Out<'_, RawPage>) {
        put_page(file, out, |file| file.next_page((current >= 0).then_some(page(current))))
    }

    fn pagewood_redbase_pf_prev(file: Slot<'_>, current: i32, out: Out<'_, RawPage>) {
        put_page(file, out, |file| file.prev_page(Some(page(current.max(0)))))
    }

    fn pagewood_redbase_pf_allocate(file: Slot<'_>, out: Out<'_, RawPage>) {
        put_page(file, out, |file| file.allocate_page().map(Some))
    }
}

export! { |count: Result<u64>| count.unwrap_or(0).try_into().unwrap_or(i32::MAX);
    fn pagewood_redbase_statistic(key: CText) {
        let key = key.name()?;
        let found = Statistic::ALL.iter().find(|statistic| *statistic.key() == *key);
        Ok(found.ok_or(ErrorKind::BadArgument)?.get())
    }
}
