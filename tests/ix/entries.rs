//! Inserting, finding and deleting entries, of every key type.

use grading::{Outcome, Sandbox, assert_refused, sandbox, shuffled};
use ix::{Error, Index, IndexOptions, Rid};
use rbf::RecordFile;
use rstest::rstest;

use crate::audit::audit;
use crate::{assert_gives, assert_holds, assert_stores, create, index_of, rid, stored};

/// No RID is special, so neither the least nor the greatest can stand for "none".
#[rstest]
fn case_01_an_entry_is_inserted_found_and_deleted_3pts(
    sandbox: Sandbox,
    #[values(Rid::MIN, rid(500), Rid::MAX)] record: Rid,
) -> Outcome {
    let index = create::<i32>(&sandbox, IndexOptions::new())?;
    assert_eq!(index.get(200)?, None);
    index.insert(200, record)?;
    assert_eq!([index.get(199)?, index.get(200)?, index.get(201)?], [None, Some(record), None]);
    assert_stores(&index, [stored(200, record)])?;
    index.delete(200, record)?;
    assert_eq!(index.get(200)?, None);
    assert_holds(&index, [])?;
    Ok(())
}

/// An entry is a key together with a RID, and both must match.
#[rstest]
fn case_02_a_repeated_insert_or_a_missing_delete_is_refused_3pts(sandbox: Sandbox) -> Outcome {
    let index = index_of(&sandbox, IndexOptions::new(), [1, 2])?;
    assert_refused!(index.insert(1, rid(1)), Error::EntryExists { .. });
    assert_refused!(index.delete(3, rid(3)), Error::NoSuchEntry { .. });
    assert_refused!(index.delete(1, rid(2)), Error::NoSuchEntry { .. });
    assert_holds(&index, [1, 2])?;
    Ok(())
}

#[rstest]
#[case::ascending((-15_000..15_000).collect())]
#[case::descending((-15_000..15_000).rev().collect())]
#[case::shuffled(shuffled(-15_000..15_000))]
fn case_03_int_keys_are_inserted_in_any_order_10pts(
    sandbox: Sandbox,
    #[case] keys: Vec<i32>,
) -> Outcome {
    let index = index_of(&sandbox, IndexOptions::new(), keys.iter().copied())?;
    assert_holds(&index, keys.iter().copied())?;
    for key in keys {
        assert_eq!(index.get(key)?, Some(rid(key)), "key {key}");
    }
    Ok(())
}

/// Comparing the bits of floats would put the negative ones in reverse, and part the two zeros.
#[rstest]
fn case_04_real_keys_are_ordered_by_value_4pts(sandbox: Sandbox) -> Outcome {
    let index = create::<f32>(&sandbox, IndexOptions::new())?;
    for n in shuffled(-2000..=2000) {
        index.insert(n as f32 / 4.0, rid(n))?;
    }
    let stored = audit(index.pages())?.entries.into_iter().map(|(_, rid)| Rid::from_bits(rid));
    assert!(stored.eq((-2000..=2000).map(rid)), "the leaves are not in the order of the values");
    assert_eq!(index.get(-1.25)?, Some(rid(-5)));
    assert_eq!(index.get(-0.0)?, Some(rid(0)));
    Ok(())
}

/// Text is ordered by unsigned bytes, a prefix first. Nodes split by bytes, as keys differ in length.
#[rstest]
fn case_05_text_keys_have_any_length_7pts(sandbox: Sandbox) -> Outcome {
    let mut keys = vec![String::new(), "z".repeat(1024), "é".into(), "Z".into()];
    keys.extend((0..3000).map(|n| format!("{n}{}", "-".repeat(n * 13 % 300))));
    let index = create::<str>(&sandbox, IndexOptions::new())?;
    for key in shuffled(&keys) {
        index.insert(key, Rid::MIN)?;
    }
    assert_refused!(index.insert(&"z".repeat(1025), Rid::MIN), Error::KeyTooLong { .. });

    for key in &keys {
        assert_eq!(index.get(key)?, Some(Rid::MIN), "key {key:.20}");
    }
    assert_stores(&index, keys.into_iter().map(|key| (key.into(), Rid::MIN.to_bits())))?;
    Ok(())
}

#[rstest]
fn case_06_the_rids_of_a_key_come_sorted_4pts(sandbox: Sandbox) -> Outcome {
    let index = create::<i32>(&sandbox, IndexOptions::new())?;
    for n in shuffled(0..90) {
        index.insert(n % 3, rid(n))?;
    }
    index.delete(1, rid(1))?;
    let entries = index.range(1..=1).collect::<Result<Vec<_>, _>>()?;
    assert_eq!(entries, Vec::from_iter((4..90).step_by(3).map(|n| (1, rid(n)))));
    assert_stores(&index, (0..90).filter(|&n| n != 1).map(|n| stored(n % 3, rid(n))))?;
    Ok(())
}

#[rstest]
fn case_07_a_unique_index_refuses_a_second_rid_2pts(sandbox: Sandbox) -> Outcome {
    let index = index_of(&sandbox, IndexOptions::new().unique(true), shuffled(0..2000))?;
    for key in 0..2000 {
        assert_refused!(index.insert(key, Rid::MAX), Error::DuplicateKey { .. });
    }
    assert_holds(&index, 0..2000)?;
    Ok(())
}

#[rstest]
fn case_08_deleted_entries_are_gone_and_can_return_6pts(sandbox: Sandbox) -> Outcome {
    let index = index_of(&sandbox, IndexOptions::new(), shuffled(0..20_000))?;
    let doomed = shuffled((0..20_000).filter(|key| key % 10 != 0));
    for &key in &doomed {
        index.delete(key, rid(key))?;
    }
    assert_gives(index.range(..), (0..20_000).step_by(10));
    assert_holds(&index, (0..20_000).step_by(10))?;
    for &key in &doomed {
        index.insert(key, rid(key))?;
    }
    assert_holds(&index, 0..20_000)?;
    Ok(())
}

/// The root moves whenever it splits, so the header must follow it.
#[rstest]
fn case_09_an_index_survives_reopening_4pts(sandbox: Sandbox) -> Outcome {
    let index = index_of(&sandbox, IndexOptions::new(), shuffled(0..5000))?;
    let saved = (index.height(), index.len(), index.pages().counters());
    index.into_pages().close()?;

    let file = sandbox.open("index")?;
    assert_refused!(Index::<f32, _>::open(&file), Error::WrongKeyType { .. });
    let index = Index::<i32, _>::open(file)?;
    assert_eq!((index.height(), index.len(), index.pages().counters()), saved);
    assert_gives(index.range(..), 0..5000);
    assert_holds(&index, 0..5000)?;
    Ok(())
}

/// Each record has 80 bytes, of which the first four are its key.
#[rstest]
fn case_10_an_index_is_built_by_scanning_a_relation_4pts(sandbox: Sandbox) -> Outcome {
    let key_of = |record: &[u8]| record.first_chunk().copied().map(i32::from_le_bytes);
    let relation = RecordFile::create(sandbox.create("relation")?)?;
    let mut entries = Vec::new();
    for key in shuffled(0..5000_i32) {
        entries.push(stored(key, relation.insert(&key.to_le_bytes().repeat(20))?));
    }
    let mut builder = IndexOptions::new().builder::<i32, _>(sandbox.create("index")?)?;
    builder.push_scan(relation.scan(), |record| Ok(key_of(record)))?;
    let index = builder.finish()?;

    let mut fetched = Vec::new();
    for entry in index.range(3000..4000) {
        fetched.extend(key_of(&relation.read(entry?.1)?));
    }
    assert!(fetched.into_iter().eq(3000..4000), "the RIDs lead to other records");
    assert_stores(&index, entries)?;
    Ok(())
}
