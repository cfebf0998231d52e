//! Plays the worked example in docs/architecture.md, and holds each of its dumps to the real bytes.

use std::fs;
use std::ops::Range;

use pagewood::bufmgr::{PageNo, ReadPages, Store};
use pagewood::ix::{IndexOptions, Profile, Rid, SlotNo};

const PAGE_SIZE: usize = 512;

/// A line of the manual starts with the offset, and then has the bytes.
#[track_caller]
fn assert_shown(bytes: &[u8], lines: &[Range<usize>]) {
    let manual = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/architecture.md");
    let manual = fs::read_to_string(manual).unwrap();
    let mut rest = &manual[..];
    for line in lines {
        let hex: Vec<_> = bytes[line.clone()].iter().map(|byte| format!("{byte:02x}")).collect();
        let shown = format!("\n{:4}  {}  ", line.start, hex.join(" "));
        rest = &rest[rest.find(&shown).unwrap_or_else(|| panic!("the manual lacks{shown}"))..];
    }
}

#[test]
fn the_manual_shows_the_real_bytes() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let read = |name: &str| fs::read(folder.path().join(name)).unwrap();
    let rid = |slot| Rid::new(PageNo(1), SlotNo(slot));
    let store = Store::create(folder.path())?;
    let tx = store.begin_write()?;
    let options = IndexOptions::new().profile(Profile::Textbook).node_keys(2);
    let index = options.create::<str, _>(tx.create_file("birds", PAGE_SIZE)?)?;
    index.insert("wren", rid(0))?;
    index.insert("jay", rid(1))?;
    drop(index);
    tx.commit()?;
    store.close()?;
    let before = read("1.pages");
    assert_shown(&before[PAGE_SIZE..], &[0..4, 4..12, 12..20, 20..28, 28..36, 488..496, 496..504]);

    let store = Store::open(folder.path())?;
    let tx = store.begin_write()?;
    let file = tx.file("birds")?;
    pagewood::ix::Index::<str, _>::open(&file)?.insert("robin", rid(2))?;
    assert_shown(&file.read(PageNo(0))?, &[0..12, 20..28]);
    assert_shown(&file.read(PageNo(1))?, &[0..12, 20..28, 28..36, 495..504]);
    assert_shown(&file.read(PageNo(2))?, &[0..12, 20..28, 491..504]);
    drop(file);
    tx.commit()?;

    let log = [read("log-0"), read("log-1")].concat();
    assert_shown(&log, &[0..8, 16..24, 40..56, 512..524, 1024..1036, 1536..1548]);
    assert_shown(&log, &[2048..2056, 2056..2064, 2072..2084, 2092..2108, 2108..2116, 2212..2218]);
    assert!(read("1.pages") == before, "a commit leaves the file as it was");

    store.checkpoint()?;
    let file = read("1.pages");
    assert!(file[PAGE_SIZE..] == log[512..2048], "a checkpoint copies the images");
    assert_eq!(read("manifest")[24..32], 2_u64.to_le_bytes());
    Ok(())
}
