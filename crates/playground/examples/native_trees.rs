//! Prints seeded scripts as JSON, each with the tree that the native engine makes of it in real files.
//! `tests/engine.test.js` expects the same trees from WebAssembly. None of the playground's code runs here.

use anyhow::Result;
use bufmgr::{ReadPages, Store};
use fastrand::Rng;
use ix::{Index, IndexOptions, Inspector, Key, PageNo, Rid};
use serde_json::{Value, json};

const SCRIPTS: u64 = 44;

fn main() -> Result<()> {
    let cases: Result<Value> = (0..SCRIPTS).map(case).collect();
    println!("{}", cases?);
    Ok(())
}

fn case(seed: u64) -> Result<Value> {
    let (rng, node_keys) = (Rng::with_seed(seed), 2 + seed as usize % 11);
    if seed.is_multiple_of(2) {
        play::<_, i32>(rng, "numbers", node_keys, |number| (number - 70) * 1_000_003, |key| *key)
    } else {
        play::<_, str>(
            rng,
            "texts",
            node_keys,
            |number| format!("{number:x}é{}", "z".repeat(number as usize % 9)),
            |key| key.as_str(),
        )
    }
}

/// Plays a script in which the tree first grows and then shrinks.
fn play<O: ToString, K: Key + ?Sized>(
    mut rng: Rng,
    keys: &str,
    node_keys: usize,
    make_key: fn(i32) -> O,
    lend: fn(&O) -> K::Ref<'_>,
) -> Result<Value> {
    let folder = tempfile::tempdir()?;
    let store = Store::create(folder.path())?;
    let mut tx = store.begin_write()?;
    IndexOptions::new()
        .unique(true)
        .node_keys(node_keys)
        .create::<K, _>(tx.create_file("index", 512)?)?;
    tx.commit()?;
    tx = store.begin_write()?;

    let mut script = format!("keys {keys}\nnode-keys {node_keys}\nframes {}\n", rng.usize(3..=15));
    for number in 0..500 {
        if rng.u8(..12) == 0 {
            // After a power cut between operations, the tree must be as it is after a rollback.
            let command =
                ["rollback", "crash", "crash kept", "crash torn", "commit"][rng.usize(..16).min(4)];
            if command == "commit" {
                tx.commit()?
            } else {
                tx.roll_back()
            }
            tx = store.begin_write()?;
            script += &format!("{command}\n");
            continue;
        }
        let (index, key) = (Index::<K, _>::open(tx.file("index")?)?, make_key(rng.i32(0..140)));
        let is_insert = rng.u8(..10) < if number < 300 { 9 } else { 2 };
        match if is_insert {
            index.insert(lend(&key), Rid::MIN)
        } else {
            index.delete(lend(&key), Rid::MIN)
        } {
            Err(ix::Error::DuplicateKey { .. } | ix::Error::NoSuchEntry { .. }) => {}
            outcome => outcome?,
        }
        script += &format!("{} {}\n", if is_insert { "insert" } else { "delete" }, key.to_string());
    }
    let inspector = Inspector::open(tx.file("index")?)?;
    Ok(json!({ "script": script, "tree": describe(&inspector, inspector.root())? }))
}

fn describe(inspector: &Inspector<impl ReadPages>, page: PageNo) -> Result<Value> {
    let node = inspector.node(page)?;
    let children: Result<Value> =
        node.children.iter().map(|&child| describe(inspector, child)).collect();
    Ok(json!({
        "id": page.0,
        "keys": Value::from_iter(node.keys.iter().map(ToString::to_string)),
        "links": [node.previous.map(|it| it.0), node.next.map(|it| it.0)],
        "children": children?,
    }))
}
