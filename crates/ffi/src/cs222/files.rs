//! `PagedFileManager`, `FileHandle` and `RecordBasedFileManager`.

use courses::cs222::{
    self, FileHandle, PAGE_SIZE, PagedFileManager, RecordBasedFileManager as Rbfm, decode_record,
};
use courses::{PageNo, peterdb};

use super::{
    Descriptor, RawCounters, RawQuery, RidOut, attributes, code, put_counters, put_record, put_rid,
};
use crate::export;
use crate::memory::{Input, Out, Output, RawRid, Sink, Text, required};
use crate::object::{self, Slot, SlotMut, with};

fn page_in(data: Input) -> courses::Result<[u8; PAGE_SIZE]> {
    let mut page = [0; PAGE_SIZE];
    data.fill(&mut page).map(|()| page)
}

export! { code;
    fn pagewood_cs222_pf_create(name: Text) {
        PagedFileManager::create_file(name.name())
    }

    fn pagewood_cs222_pf_destroy(name: Text) {
        PagedFileManager::destroy_file(name.name())
    }

    fn pagewood_cs222_pf_open(name: Text, file: SlotMut<'_>) {
        object::open(file, || PagedFileManager::open_file(name.name()))
    }

    fn pagewood_cs222_pf_close(file: SlotMut<'_>) {
        object::close::<FileHandle>(file)?.close()
    }

    fn pagewood_cs222_pf_read(file: Slot<'_>, page: u32, data: Output) {
        let mut write = data.writer()?;
        with(file, |file: &mut FileHandle| file.read_page(PageNo(page))).map(|page| write(&page))
    }

    fn pagewood_cs222_pf_write(file: Slot<'_>, page: u32, data: Input) {
        with(file, |file: &mut FileHandle| file.write_page(PageNo(page), &page_in(data)?))
    }

    fn pagewood_cs222_pf_append(file: Slot<'_>, data: Input) {
        with(file, |file: &mut FileHandle| file.append_page(&page_in(data)?).map(drop))
    }

    fn pagewood_cs222_pf_page_count(file: Slot<'_>, count: Out<'_, u32>) {
        with(file, |file: &mut FileHandle| {
            required(count)?.write(file.page_count());
            Ok(())
        })
    }

    fn pagewood_peterdb_pf_page_count(file: Slot<'_>, count: Out<'_, u32>) {
        with(file, |file: &mut FileHandle| {
            required(count)?.write(peterdb::page_count(file));
            Ok(())
        })
    }

    fn pagewood_cs222_pf_counters(file: Slot<'_>, out: RawCounters) {
        with(file, |file: &mut FileHandle| put_counters(out, file.counters()))
    }

    fn pagewood_cs222_rbf_create(name: Text) {
        Rbfm::create_file(name.name())
    }

    fn pagewood_cs222_rbf_insert(
        file: Slot<'_>,
        descriptor: Descriptor,
        data: Input,
        rid: RidOut,
    ) {
        with(file, |file| {
            let descriptor = attributes(&descriptor)?;
            let record = decode_record(&descriptor, data.reader()?)?;
            put_rid(rid, || Rbfm::insert_record(file, &descriptor, &record))
        })
    }

    fn pagewood_cs222_rbf_read(file: Slot<'_>, descriptor: Descriptor, rid: RawRid, data: Output) {
        let descriptor = attributes(&descriptor)?;
        put_record(data, || with(file, |file| Rbfm::read_record(file, &descriptor, rid.into())))
    }

    fn pagewood_cs222_rbf_update(file: Slot<'_>, descriptor: Descriptor, data: Input, rid: RawRid) {
        with(file, |file| {
            let descriptor = attributes(&descriptor)?;
            let record = decode_record(&descriptor, data.reader()?)?;
            Rbfm::update_record(file, &descriptor, &record, rid.into())
        })
    }

    fn pagewood_cs222_rbf_delete(file: Slot<'_>, rid: RawRid) {
        with(file, |file| Rbfm::delete_record(file, rid.into()))
    }

    fn pagewood_cs222_rbf_read_attribute(
        file: Slot<'_>,
        descriptor: Descriptor,
        rid: RawRid,
        name: Text,
        data: Output,
    ) {
        let descriptor = attributes(&descriptor)?;
        let read = |file: &mut _| Rbfm::read_attribute(file, &descriptor, rid.into(), name.name());
        put_record(data, || Ok(vec![with(file, read)?]))
    }

    fn pagewood_cs222_rbf_print(descriptor: Descriptor, data: Input, line: Sink) {
        let descriptor = attributes(&descriptor)?;
        line.set(cs222::print_record(&descriptor, &decode_record(&descriptor, data.reader()?)?))
    }

    fn pagewood_peterdb_rbf_print(descriptor: Descriptor, data: Input, line: Sink) {
        let descriptor = attributes(&descriptor)?;
        line.set(peterdb::print_record(&descriptor, &decode_record(&descriptor, data.reader()?)?))
    }

    fn pagewood_cs222_rbf_scan(
        file: Slot<'_>,
        descriptor: Descriptor,
        query: RawQuery,
        scan: SlotMut<'_>,
    ) {
        object::open(object::emptied(scan), || {
            let descriptor = attributes(&descriptor)?;
            with(file, |file| Rbfm::scan(file, &descriptor, &query.parse(&descriptor)?))
        })
    }
}
