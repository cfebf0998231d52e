//! Bad bytes under a valid checksum.

use bufmgr::{PageNo, ReadPages, Store, TransactionFile, WritePages};
use fastrand::Rng;
use rbf::{RecordFile, Result, Rid};
use rstest::rstest;
use tempfile::TempDir;

use crate::assert_sound;

/// Page 1 holds the homes of four records. The first has moved to page 5, and the last is in pages 2 to 4.
fn sample() -> (Store, Vec<Rid>, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::create(folder.path()).unwrap();
    let tx = store.begin_write().unwrap();
    let file = RecordFile::create(tx.create_file("records", 512).unwrap()).unwrap();
    let rids = [100, 100, 100, 1200].map(|len| file.insert(&vec![7; len]).unwrap());
    file.update(rids[0], &[8; 400]).unwrap();
    assert_sound(&file);
    tx.commit().unwrap();
    (store, rids.to_vec(), folder)
}

fn poke(file: &TransactionFile, page: u32, at: usize, byte: u8) {
    file.write(PageNo(page)).unwrap()[at] = byte;
}

#[rstest]
#[case::slot_count(|file: &TransactionFile| poke(file, 1, 3, 0x7f), "page 1: damaged", "(S1)")]
#[case::holes(|file: &TransactionFile| poke(file, 1, 8, 1), "page 1: damaged", "(S2)")]
#[case::vacancies(|file: &TransactionFile| poke(file, 1, 4, 1), "page 1: damaged", "(S3)")]
#[case::entry(|file: &TransactionFile| poke(file, 0, 4, 1), "page 1: damaged", "(D1)")]
#[case::ceiling(|file: &TransactionFile| poke(file, 0, 2, 0), "page 0: damaged", "(D2)")]
#[case::cycle(|file: &TransactionFile| poke(file, 3, 4, 2), "page 2: damaged", "(O1)")]
#[case::way_back(|file: &TransactionFile| poke(file, 5, 504 - 408, 9), "page 1: damaged", "(F1)")]
#[case::lost_page(|file: &TransactionFile| file.append().unwrap()[0] = 2, "damaged", "(O1)")]
#[case::count(|file: &TransactionFile| file.set_meta(1, 9), "damaged", "(F2)")]
#[case::tail(|file: &TransactionFile| file.set_meta(2, 3), "page 5: damaged", "(D1)")]
fn the_verifier_names_the_page_and_the_rule(
    #[case] damage: fn(&TransactionFile),
    #[case] place: &str,
    #[case] rule: &str,
) {
    let (store, _, _folder) = sample();
    let tx = store.begin_write().unwrap();
    let file = RecordFile::open(tx.file("records").unwrap()).unwrap();
    damage(file.pages());
    let faults: Vec<_> = file.verify().iter().map(ToString::to_string).collect();
    assert!(
        matches!(&faults[..], [fault] if fault.contains(place) && fault.contains(rule)),
        "{faults:?}"
    );
}

fn exercise(file: &RecordFile<TransactionFile>, rids: &[Rid], rng: &mut Rng) -> Result<()> {
    let found: Vec<_> = file.scan().collect::<Result<_>>()?;
    file.scan().backwards().try_for_each(|record| record.map(drop))?;
    for (rid, _) in found.iter().filter(|(rid, _)| rids.contains(rid)) {
        let record = vec![9; rng.choice([0, 90, 450, 1500]).unwrap()];
        match rng.u8(..3) {
            0 => file.update(*rid, &record)?,
            1 => file.delete(*rid)?,
            _ => drop(file.insert(&record)?),
        }
    }
    Ok(())
}

#[test]
fn mutations_never_panic_and_a_file_that_verifies_stays_sound() {
    let (store, rids, _folder) = sample();
    let (mut rng, mut noticed) = (Rng::with_seed(1), 0);
    for _ in 0..20_000 {
        let tx = store.begin_write().unwrap();
        let file = RecordFile::open(tx.file("records").unwrap()).unwrap();
        for _ in 0..rng.u8(1..3) {
            let page = rng.u32(..file.pages().page_count());
            match rng.u8(..8) {
                0 => file.pages().set_meta(rng.usize(1..5), rng.u64(..) >> rng.u8(..64)),
                1 | 2 => poke(file.pages(), page, rng.usize(..504), rng.u8(..)),
                _ => poke(file.pages(), page, rng.usize(..28), rng.u8(..) >> rng.u8(..8)),
            }
        }
        let was_sound = file.verify().is_empty();
        let outcome = exercise(&file, &rids, &mut rng);
        if was_sound {
            outcome.unwrap();
            assert_sound(&file);
        }
        noticed += usize::from(!was_sound);
        assert_eq!(store.pool().pinned(), 0);
    }
    assert!(noticed > 10_000);
}
