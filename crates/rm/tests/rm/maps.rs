//! Named maps: their place in the catalog, in transactions and in upkeep.

use rm::ix::Encoded;
use rm::{ColumnType, Database, Error, Map, Serde, bufmgr::ReadPages};

use crate::{Fixture, assert_sound, create};

fn pairs(map: &Map<u32, str, impl ReadPages>) -> Vec<(u32, String)> {
    map.iter().map(Result::unwrap).map(|entry| (entry.key(), entry.value().to_owned())).collect()
}

fn message<T>(result: rm::Result<T>) -> String {
    result.err().unwrap().to_string()
}

#[test]
fn the_usual_calls_work_as_a_user_writes_them() -> rm::Result<()> {
    let db = &Fixture::new().db;
    let tx = db.begin_write()?;
    let mut users = tx.create_map::<str, [u8]>("users")?;
    users.insert("ada", b"engine")?;
    assert!(!users.remove("alan")?);
    drop(users);
    tx.commit()?;

    let users = db.begin_read()?.map::<str, [u8]>("users")?;
    assert_eq!(users.get("ada")?.unwrap().value(), b"engine");
    let entry = users.range("a".."b")?.next_back().unwrap()?;
    assert_eq!((entry.key(), entry.value(), users.len()), ("ada", &b"engine"[..], 1));
    Ok(())
}

#[test]
fn a_map_loads_borrowed_pairs_and_shows_them() -> rm::Result<()> {
    let db = &Fixture::new().db;
    let tx = db.begin_write()?;
    let mut grams = tx.create_map::<str, u32>("grams")?;
    let pairs = vec![("wren".to_owned(), 9), ("jay".to_owned(), 170)];
    grams.load(&pairs)?;
    let shown = format!("{:?} {:?}", grams.first()?, grams.get(&pairs[0].0)?);
    assert_eq!(shown, r#"Some(("jay", 170)) Some(9)"#);
    Ok(())
}

#[test]
fn a_refusal_names_the_map_however_that_was_opened() -> rm::Result<()> {
    let (fixture, key) = (Fixture::new(), "x".repeat(5000));
    let expected = r#"map "Grams": a key has 5000 bytes; the limit is 1024"#;
    let tx = fixture.db.begin_write()?;
    let refused = tx.create_map::<str, u32>("Grams")?.insert(&key, 1).unwrap_err();
    assert_eq!(refused.to_string(), expected);
    tx.commit()?;

    let grams =
        Database::open_read_only(fixture.db.path())?.begin_read()?.map::<str, u32>("grams")?;
    for grams in [grams.clone(), grams] {
        assert_eq!(grams.get(&key).unwrap_err().to_string(), expected);
    }
    Ok(())
}

#[test]
fn maps_and_tables_share_their_names() {
    let fixture = Fixture::new();
    fixture.commit(|tx| {
        let schema = create(tx, &[("n", ColumnType::Int)]).schema().clone();
        tx.create_map::<u32, str>("Users").unwrap();
        let taken = r#"there is a map called "Users" already"#;
        assert_eq!(message(tx.create_map::<u32, str>("users")), taken);
        assert_eq!(message(tx.create_table("USERS", schema.clone())), taken);
        assert_eq!(message(tx.replace_table("users", schema)), taken);
        assert_eq!(message(tx.table("t").unwrap().rename("users")), taken);
        assert!(matches!(tx.create_map::<u32, str>("T"), Err(Error::TableExists { .. })));
        assert!(matches!(tx.create_map::<u32, str>(""), Err(Error::BadName { .. })));
        assert_eq!(message(tx.drop_table("users")), r#""Users" is a map, not a table"#);
        assert_eq!(message(tx.drop_map("t")), r#""t" is a table, not a map"#);
    });
    let snapshot = fixture.db.begin_read().unwrap();
    assert_eq!(
        (snapshot.map_names(), snapshot.table_names()),
        (vec!["Users".into()], vec!["t".into()])
    );
    assert!(snapshot.has_map("USERS") && !snapshot.has_map("t") && !snapshot.has_table("users"));
    assert_eq!(
        message(snapshot.map::<u32, str>("user")),
        r#"there is no map called "user"; did you mean "Users"?"#
    );
}

#[test]
fn other_types_are_refused_and_the_transaction_goes_on() {
    #[derive(Debug, PartialEq, serde::Serialize, serde::Deserialize)]
    struct Bird {
        grams: u32,
    }
    let fixture = Fixture::new();
    fixture.commit(|tx| {
        let mut birds = tx.open_or_create_map::<str, Serde<Bird>>("birds").unwrap();
        assert_eq!(
            message(tx.open_or_create_map::<(u64, String), [u8]>("birds")),
            r#"map "birds" is from str to Serde<Bird>, not from (u64, str) to [u8]"#
        );
        birds.insert("wren", &Bird { grams: 9 }).unwrap();
    });
    let birds = fixture.db.begin_read().unwrap().map::<str, Serde<Bird>>("birds").unwrap();
    assert_eq!(birds.get("wren").unwrap().unwrap().value(), &Bird { grams: 9 });
}

#[test]
fn maps_are_in_the_transactions_and_snapshots_of_tables() {
    let fixture = Fixture::new();
    let write = |tx: &rm::Transaction, number: u32| {
        tx.table("t").unwrap().insert(&[number.into()]).unwrap();
        tx.open_or_create_map::<u32, str>("m").unwrap().insert(number, "x").unwrap();
    };
    fixture.commit(|tx| drop(create(tx, &[("n", ColumnType::Int)])));
    write(&fixture.db.begin_write().unwrap(), 0);
    assert!(!fixture.db.begin_read().unwrap().has_map("m"));

    fixture.commit(|tx| write(tx, 1));
    let before = fixture.db.begin_read().unwrap();
    write(&fixture.db.begin_write().unwrap(), 2);
    fixture.commit(|tx| write(tx, 3));
    let keys = |snapshot: &rm::Snapshot| {
        let keys = pairs(&snapshot.map("m").unwrap()).into_iter().map(|pair| pair.0);
        (keys.collect::<Vec<_>>(), snapshot.table("t").unwrap().len())
    };
    assert_eq!(keys(&fixture.db.begin_read().unwrap()), (vec![1, 3], 2));
    fixture.commit(|tx| tx.drop_map("m").unwrap());
    assert_eq!(keys(&before), (vec![1], 1));
}

#[test]
fn a_dropped_map_fails_its_handles_and_frees_its_name() {
    let fixture = Fixture::new();
    fixture.commit(|tx| tx.create_map::<u32, str>("m").unwrap().insert(1, "old").unwrap());
    fixture.commit(|tx| {
        let old = tx.map::<u32, str>("m").unwrap();
        tx.drop_map("m").unwrap();
        tx.create_map::<u32, str>("m").unwrap().insert(2, "new").unwrap();
        assert!(old.get(1).is_err());
    });
    let map = fixture.db.begin_read().unwrap().map("m").unwrap();
    assert_eq!(pairs(&map), [(2, "new".into())]);
}

#[test]
fn the_catalog_needs_a_newer_release_only_while_there_is_a_map() {
    let fixture = Fixture::new();
    let features = || fixture.db.store().begin_read().file("pagewood_tables").unwrap().meta(9);
    fixture.commit(|tx| drop(tx.create_map::<u32, str>("m").unwrap()));
    assert_eq!(features(), 1);
    fixture.commit(|tx| tx.drop_map("m").unwrap());
    assert_eq!(features(), 0);
}

#[test]
fn a_map_survives_compaction_backup_and_reopening() {
    let fixture = Fixture::new();
    fixture.commit(|tx| {
        let mut map = tx.create_map::<u32, str>("m").unwrap();
        for key in 0..2000 {
            map.insert(key, "x".repeat(key as usize * 3)).unwrap();
        }
        assert_eq!(map.remove_range(100..1900).unwrap(), 1800);
    });
    let state = |db: &Database| {
        let snapshot = db.begin_read().unwrap();
        let stats = snapshot.map::<Encoded, Encoded>("m").unwrap().inspect().stats().unwrap();
        (pairs(&snapshot.map("m").unwrap()), stats)
    };
    let (expected, before) = state(&fixture.db);
    fixture.db.compact().unwrap();
    let path = fixture.folder.path().join("copy");
    fixture.db.backup(&path).unwrap();
    let copy = Database::open(path).unwrap();
    assert_sound(&copy);
    let (found, after) = state(&copy);
    assert!(found == expected && expected.len() == 200);
    assert!(after.free_pages == 0 && after.bytes < before.bytes / 5, "{before:?} {after:?}");
}

#[test]
fn check_finds_a_broken_rule_in_a_map_which_can_still_be_dropped() {
    use rm::bufmgr::WritePages;
    let fixture = Fixture::new();
    fixture.commit(|tx| {
        let mut map = tx.create_map::<u32, str>("m").unwrap();
        map.insert(1, "valid text").unwrap();
        let mut leaf = map.pages().write(map.inspect().root()).unwrap();
        let at = leaf.windows(5).position(|bytes| bytes == b"valid").unwrap();
        leaf[at] = 0xff;
    });
    let faults = fixture.db.check();
    assert!(faults.len() == 1 && faults[0].to_string().contains("(V1)"), "{faults:?}");
    fixture.commit(|tx| tx.drop_map("m").unwrap());
}
