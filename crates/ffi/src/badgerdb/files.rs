//! `File`, `PageFile` and `BlobFile`.

use std::ffi::c_void;
use std::{mem, ptr};

use courses::badgerdb::{BlobFile, File, Page, PageFile, PageId, Result};

use super::pages::Bytes;
use super::status;
use crate::export;
use crate::memory::{Input, Out, Text, required};
use crate::object::{self, Slot, SlotMut, with};

export! { status;
    fn pagewood_badgerdb_file_open(name: Text, blobs: bool, create: bool, file: SlotMut<'_>) {
        let name = name.name();
        object::open(file, || {
            Ok(match (blobs, create) {
                (false, false) => File::clone(&*PageFile::open(name)?),
                (false, true) => File::clone(&*PageFile::create(name)?),
                (true, false) => File::clone(&*BlobFile::open(name)?),
                (true, true) => File::clone(&*BlobFile::create(name)?),
            })
        })
    }

    fn pagewood_badgerdb_file_remove(name: Text) {
        File::remove(name.name())
    }

    fn pagewood_badgerdb_file_allocate(file: Slot<'_>, number: Out<'_, u32>, page: Out<'_, Bytes>) {
        let (number, page) = (required(number)?, required(page)?);
        let (id, allocated) = with(file, |file: &mut File| file.allocate_page())?;
        number.write(id.0);
        page.write(*allocated.bytes());
        Ok(())
    }

    fn pagewood_badgerdb_file_read(file: Slot<'_>, number: u32, page: Out<'_, Bytes>) {
        let page = required(page)?;
        page.write(*with(file, |file: &mut File| file.read_page(PageId(number)))?.bytes());
        Ok(())
    }

    fn pagewood_badgerdb_file_write(file: Slot<'_>, number: u32, page: Input) {
        // Copied first, as it may be the very frame that the write refreshes.
        let mut copy = Page::new();
        page.fill(copy.bytes_mut())?;
        with(file, |file: &mut File| file.write_page(PageId(number), &copy))
    }

    fn pagewood_badgerdb_file_delete(file: Slot<'_>, number: u32) {
        with(file, |file: &mut File| file.delete_page(PageId(number)))
    }

    fn pagewood_badgerdb_file_page_after(file: Slot<'_>, number: u32, next: Out<'_, u32>) {
        with(file, |file: &mut File| {
            required(next)?.write(file.page_after(PageId(number)).unwrap_or_default().0);
            Ok(())
        })
    }
}

export! { |answer: Result<bool>| answer.unwrap_or(false).into();
    fn pagewood_badgerdb_file_exists(name: Text) {
        Ok(File::exists(name.name()))
    }

    fn pagewood_badgerdb_file_is_open(name: Text) {
        Ok(File::is_open(name.name()))
    }
}

/// Gives back a pointer of the client's, and leaves null in its place.
#[unsafe(no_mangle)]
extern "C" fn pagewood_badgerdb_take(pointer: Option<&mut *mut c_void>) -> *mut c_void {
    pointer.map_or(ptr::null_mut(), mem::take)
}
