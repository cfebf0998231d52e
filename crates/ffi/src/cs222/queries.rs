//! The query engine's operators. One that is built wrongly leaves its slot empty, and so has no tuples.

use courses::cs222::encode_record;
use courses::cs222::qe::{
    Aggregate, AggregateOp, BnlJoin, Condition, Filter, GhJoin, IndexScan, InlJoin, Operator,
    Probe, Project, TableScan,
};
use courses::internal::Decode;
use courses::{CompOp, Result};

use super::plan::{Input, Kind, Node, RawInput};
use super::tables::RM;
use super::{RawBound, attr_type, code, comp_op, scan_code};
use crate::export;
use crate::memory::{self, Array, Output, RawAttribute, Sink, Text, required};
use crate::object::{self, Slot, SlotMut, with};

#[repr(C)]
struct RawCondition {
    lhs: Text,
    op: i32,
    rhs_is_attribute: bool,
    rhs: Text,
    value_type: i32,
    value: memory::Input,
}

impl RawCondition {
    fn parse(self) -> Result<Condition> {
        let (lhs, op) = (self.lhs.name(), comp_op(self.op)?);
        if self.rhs_is_attribute || op == CompOp::NoOp {
            return Ok(Condition::attributes(lhs, op, self.rhs.name()));
        }
        Ok(Condition::value(lhs, op, attr_type(self.value_type)?.decode(self.value.reader()?)?))
    }
}

fn aggregate_op(number: i32) -> Result<AggregateOp> {
    use AggregateOp::*;
    required([Min, Max, Count, Sum, Avg].get(number as usize).copied())
}

fn put(slot: SlotMut<'_>, kind: Kind) -> Result<()> {
    object::open(slot, || Ok(Node::new(kind)))
}

fn put_other(slot: SlotMut<'_>, operator: impl Operator + Send + 'static) -> Result<()> {
    put(slot, Kind::Other(Box::new(operator)))
}

export! { code;
    fn pagewood_cs222_qe_table_scan(table: Text, alias: Text, scan: SlotMut<'_>) {
        put(scan, Kind::Table(TableScan::new(&RM, table.name())?.alias(alias.name())))
    }

    fn pagewood_cs222_qe_rescan(scan: Slot<'_>) {
        with(scan, Node::rescan)
    }

    fn pagewood_cs222_qe_index_scan(table: Text, name: Text, alias: Text, scan: SlotMut<'_>) {
        put(scan, Kind::Index(IndexScan::new(&RM, table.name(), name.name())?.alias(alias.name())))
    }

    fn pagewood_cs222_qe_probe(scan: Slot<'_>, low: RawBound, high: RawBound) {
        let start = |scan: &mut IndexScan| {
            let key_type = scan.attributes()[scan.key()].attr_type;
            scan.probe(low.parse(key_type)?.as_ref(), high.parse(key_type)?.as_ref())
        };
        with(scan, |node: &mut Node| node.probe(start))
    }

    fn pagewood_cs222_qe_filter(input: RawInput<'_>, condition: RawCondition, slot: SlotMut<'_>) {
        put_other(slot, Filter::new(Input::new(input)?, &condition.parse()?)?)
    }

    fn pagewood_cs222_qe_project(input: RawInput<'_>, names: Array<Text>, slot: SlotMut<'_>) {
        put_other(slot, Project::new(Input::new(input)?, names.get().iter().map(Text::name))?)
    }

    fn pagewood_cs222_qe_bnl_join(
        left: RawInput<'_>,
        right: RawInput<'_>,
        condition: RawCondition,
        pages: u32,
        slot: SlotMut<'_>,
    ) {
        let (left, right) = (Input::new(left)?, Input::new(right)?);
        put_other(slot, BnlJoin::new(left, right, &condition.parse()?, pages)?)
    }

    fn pagewood_cs222_qe_inl_join(
        left: RawInput<'_>,
        right: RawInput<'_>,
        condition: RawCondition,
        slot: SlotMut<'_>,
    ) {
        put_other(slot, InlJoin::new(Input::new(left)?, Input::new(right)?, &condition.parse()?)?)
    }

    fn pagewood_cs222_qe_gh_join(
        left: RawInput<'_>,
        right: RawInput<'_>,
        condition: RawCondition,
        partitions: u32,
        slot: SlotMut<'_>,
    ) {
        let (left, right) = (Input::new(left)?, Input::new(right)?);
        put_other(slot, GhJoin::new(left, right, &condition.parse()?, partitions, ".")?)
    }

    fn pagewood_cs222_qe_aggregate(input: RawInput<'_>, name: Text, op: i32, slot: SlotMut<'_>) {
        put_other(slot, Aggregate::new(Input::new(input)?, name.name(), aggregate_op(op)?)?)
    }

    fn pagewood_cs222_qe_group(
        input: RawInput<'_>,
        name: Text,
        group: Text,
        op: i32,
        slot: SlotMut<'_>,
    ) {
        let (input, op) = (Input::new(input)?, aggregate_op(op)?);
        put_other(slot, Aggregate::grouped(input, name.name(), group.name(), op)?)
    }

    fn pagewood_cs222_qe_attributes(node: Slot<'_>, out: Sink<RawAttribute>) {
        with(node, |node: &mut Node| out.set_attributes(node.operator().attributes()))
    }
}

export! { scan_code;
    fn pagewood_cs222_qe_next(node: Slot<'_>, data: Output) {
        let mut write = data.writer()?;
        Ok(with(node, Node::next_tuple)?.map(|tuple| write(&encode_record(&tuple))))
    }
}
