//! `RelationManager`.

use std::sync::LazyLock;

use courses::cs222::RelationManager;
use courses::internal::{decode_tuple, type_of};
use courses::{Result, Value};

use super::{
    Descriptor, RawBound, RawQuery, RidOut, attribute, attributes, code, put_record, put_rid,
};
use crate::export;
use crate::memory::{Input, Output, RawAttribute, RawRid, Sink, Text};
use crate::object::{self, SlotMut};

/// The tables of whichever folder is the working directory at each call.
pub static RM: LazyLock<RelationManager> = LazyLock::new(|| RelationManager::new("."));

fn tuple(table: &Text, data: Input) -> Result<Vec<Value>> {
    decode_tuple(&RM, table.name(), data.reader()?)
}

export! { code;
    fn pagewood_cs222_rm_create_catalog() {
        RM.create_catalog()
    }

    fn pagewood_cs222_rm_delete_catalog() {
        RM.delete_catalog()
    }

    fn pagewood_cs222_rm_create_table(table: Text, descriptor: Descriptor) {
        RM.create_table(table.name(), &attributes(&descriptor)?)
    }

    fn pagewood_cs222_rm_delete_table(table: Text) {
        RM.delete_table(table.name())
    }

    fn pagewood_cs222_rm_attributes(table: Text, out: Sink<RawAttribute>) {
        out.set_attributes(&RM.attributes(table.name())?)
    }

    fn pagewood_cs222_rm_add_attribute(table: Text, added: RawAttribute) {
        RM.add_attribute(table.name(), &attribute(&added)?)
    }

    fn pagewood_cs222_rm_drop_attribute(table: Text, name: Text) {
        RM.drop_attribute(table.name(), name.name())
    }

    fn pagewood_cs222_rm_insert(table: Text, data: Input, rid: RidOut) {
        put_rid(rid, || RM.insert_tuple(table.name(), &tuple(&table, data)?))
    }

    fn pagewood_cs222_rm_read(table: Text, rid: RawRid, data: Output) {
        put_record(data, || RM.read_tuple(table.name(), rid.into()))
    }

    fn pagewood_cs222_rm_update(table: Text, data: Input, rid: RawRid) {
        RM.update_tuple(table.name(), &tuple(&table, data)?, rid.into())
    }

    fn pagewood_cs222_rm_delete(table: Text, rid: RawRid) {
        RM.delete_tuple(table.name(), rid.into())
    }

    fn pagewood_cs222_rm_read_attribute(table: Text, rid: RawRid, name: Text, data: Output) {
        put_record(data, || Ok(vec![RM.read_attribute(table.name(), rid.into(), name.name())?]))
    }

    fn pagewood_cs222_rm_create_index(table: Text, name: Text) {
        RM.create_index(table.name(), name.name())
    }

    fn pagewood_cs222_rm_destroy_index(table: Text, name: Text) {
        RM.destroy_index(table.name(), name.name())
    }

    fn pagewood_cs222_rm_index_scan(
        table: Text,
        name: Text,
        low: RawBound,
        high: RawBound,
        scan: SlotMut<'_>,
    ) {
        object::open(object::emptied(scan), || {
            let key_type = type_of(&RM.attributes(table.name())?, name.name())?;
            RM.index_scan(table.name(), name.name(), (low.parse(key_type)?, high.parse(key_type)?))
        })
    }

    fn pagewood_cs222_rm_scan(table: Text, query: RawQuery, scan: SlotMut<'_>) {
        object::open(object::emptied(scan), || {
            RM.scan(table.name(), &query.parse(&RM.attributes(table.name())?)?)
        })
    }
}
