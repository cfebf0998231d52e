//! Record pages, the free-space directory, overflow pages and rows.

use bufmgr::Store;
use fastrand::Rng;
use rbf::{Field, FieldType, RecordFile, Rid, Row, RowBuilder};

use super::{empty_store, mutate, mutate_file, survive};

/// Empty, small, nearly a page, or several pages.
fn record(rng: &mut Rng) -> Vec<u8> {
    vec![7; [0, 20, 20, 60, 60, 150, 400, 1100][rng.usize(..8)]]
}

/// A file with moved and large records, vacant slots and holes.
fn fixture() -> (Store, Vec<Rid>) {
    let (store, rng) = (empty_store(), &mut Rng::with_seed(1));
    let tx = store.begin_write().unwrap();
    let file = RecordFile::create(tx.create_file("f", 512).unwrap()).unwrap();
    let mut rids: Vec<Rid> = (0..30).map(|_| file.insert(&record(rng)).unwrap()).collect();
    rids.iter().step_by(2).for_each(|&rid| file.update(rid, &record(rng)).unwrap());
    (0..6).for_each(|_| file.delete(rids.swap_remove(rng.usize(..rids.len()))).unwrap());
    drop(file);
    tx.commit().unwrap();
    (store, rids)
}

#[test]
fn record_files() {
    survive(10_000, fixture(), |(store, rids), rng| {
        let tx = store.begin_write().unwrap();
        let pages = tx.file("f").unwrap();
        mutate_file(&pages, rng);
        let Ok(file) = RecordFile::open(pages) else { return true };
        let noticed = !file.verify().is_empty();
        let scan_fails = file.scan().filter(Result::is_err).count() > 0;
        assert!(noticed || !scan_fails, "what verifies can be read");
        rids.iter().for_each(|&rid| drop(file.read(rid)));
        for _ in 0..40 {
            let rid = rids[rng.usize(..rids.len())];
            let _ = match rng.u8(..6) {
                0 => file.append(&record(rng)).map(drop),
                1 => file.insert(&record(rng)).map(drop),
                2 | 3 => file.update(rid, &record(rng)),
                _ => file.delete(rid),
            };
        }
        noticed
    });
}

#[test]
fn rows() {
    const TYPES: [FieldType; 4] =
        [FieldType::Int, FieldType::Real, FieldType::Real32, FieldType::Bytes];
    survive(20_000, (), |(), rng| {
        let text = record(rng);
        let fields = [Field::Int(-300), Field::Real(0.5), Field::Null, Field::Bytes(&text)];
        let mut builder = RowBuilder::new();
        let mut record = builder.build(1, fields).to_vec();
        mutate(&mut record, rng);
        record.drain(..if rng.u8(..8) == 0 { rng.usize(..=record.len()) } else { 0 });
        let Ok(row) = Row::parse(&record) else { return true };
        for field in 0..=row.field_count() {
            for field_type in TYPES {
                let _ = row.get(field, field_type);
            }
        }
        row.project(&[3, 9, 0], &mut builder).is_err()
    });
}
