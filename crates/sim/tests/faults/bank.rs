//! Real processes: one moves amounts between accounts while others add them up, and any may be killed.

use std::io::{BufRead, BufReader, Lines};
use std::path::Path;
use std::process::{Child, ChildStdout};

use fastrand::Rng;
use rm::{ColumnType, Database, DatabaseOptions, Durability, Query, Result, Row, Schema, Snapshot};

use crate::folders::{CHILD, child};

const ACCOUNTS: i64 = 300;
const BALANCE: i64 = 1000;
/// Tells a child whether it writes, and gives it a seed.
const ROLE: &str = "PAGEWOOD_TEST_ROLE";

/// So small that commits spill, and every few of them are checkpointed.
fn options() -> DatabaseOptions {
    DatabaseOptions::new().page_size(512).memory(96 * 512).log_limit(48 * 1024)
}

fn balance(row: Result<Row>) -> i64 {
    row.unwrap().get(0).as_int().unwrap()
}

/// The balances add up, in the table and in any index. Returns the number of commits so far.
fn audit(snapshot: &Snapshot) -> u64 {
    let table = snapshot.table("accounts").unwrap();
    let stored = table.scan(&Query::new().no_index()).unwrap();
    assert_eq!(stored.map(balance).sum::<i64>(), ACCOUNTS * BALANCE);
    if !table.indexes().is_empty() {
        let indexed = table.range("balance", i64::MIN..).unwrap();
        assert_eq!(indexed.map(balance).sum::<i64>(), ACCOUNTS * BALANCE);
    }
    snapshot.table("journal").unwrap().len()
}

fn transfer(db: &Database, rng: &mut Rng) -> Result<()> {
    let tx = db.begin_write()?;
    let mut table = tx.table("accounts")?;
    let rids: Vec<_> = table.scan(&Query::new())?.map(|row| row.unwrap().rid()).collect();
    for amount in (1..rng.i64(2..12)).flat_map(|amount| [amount, -amount]) {
        let (rid, owner) = (rids[rng.usize(..rids.len())], "x".repeat(rng.usize(..100)));
        let new = balance(table.get(rid)) + amount;
        table.update(rid, &[new.into(), owner.as_str().into()])?;
    }
    match rng.u8(..12) {
        0 if table.indexes().is_empty() => table.create_index("balance")?,
        0 => table.drop_index("balance")?,
        _ => {}
    }
    // Now and then, a row long enough to bypass the log.
    let note = "n".repeat(if rng.u8(..40) == 0 { 20_000 } else { 5 });
    tx.table("journal")?.insert(&[note.as_str().into()])?;
    drop(table);
    tx.commit_with(if rng.bool() { Durability::Synced } else { Durability::Unsynced })
}

/// Prints the number of commits after each round, until it is killed or its parent has gone.
fn play(path: &Path, writes: bool, rng: &mut Rng) {
    let open = || if writes { options().open(path) } else { options().open_read_only(path) };
    loop {
        let db = open().unwrap();
        for _ in 0..rng.u8(1..40) {
            match (writes, rng.u8(..20)) {
                (true, 0) => db.compact().unwrap(),
                (true, 1) => db.checkpoint().unwrap(),
                (true, _) => transfer(&db, rng).unwrap(),
                (false, 0) => assert_eq!(db.check().first().map(ToString::to_string), None),
                (false, _) => {}
            }
            let snapshot = db.begin_read().unwrap();
            let commits = audit(&snapshot);
            if !writes {
                std::thread::sleep(std::time::Duration::from_millis(rng.u64(..4)));
                assert_eq!(audit(&snapshot), commits);
            }
            println!("\ncommits {commits}");
        }
    }
}

struct Process {
    child: Child,
    output: Lines<BufReader<ChildStdout>>,
}

impl Process {
    fn start(path: &Path, writes: bool, rng: &mut Rng) -> Process {
        let role = format!("{writes} {}", rng.u64(..));
        let mut child = child(path).env(ROLE, role).spawn().unwrap();
        Process { output: BufReader::new(child.stdout.take().unwrap()).lines(), child }
    }

    fn next_round(&mut self) -> u64 {
        let round =
            |line: std::io::Result<String>| line.ok()?.strip_prefix("commits ")?.parse().ok();
        self.output.find_map(round).expect("a process has failed")
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let had_ended = self.child.try_wait().unwrap().is_some();
        self.child.kill().and_then(|()| self.child.wait()).unwrap();
        assert!(!had_ended || std::thread::panicking(), "a process has failed");
    }
}

/// `PAGEWOOD_TEST_KILLS` makes it longer.
#[test]
fn readers_in_other_processes_always_see_the_same_total() {
    if let (Some(path), Ok(role)) = (std::env::var_os(CHILD), std::env::var(ROLE)) {
        let (writes, seed) = role.split_once(' ').unwrap();
        return play(path.as_ref(), writes == "true", &mut Rng::with_seed(seed.parse().unwrap()));
    }
    let (folder, rng) = (tempfile::tempdir().unwrap(), &mut Rng::with_seed(1));
    let (path, db) = (folder.path(), options().create(folder.path()).unwrap());
    let tx = db.begin_write().unwrap();
    tx.create_table("journal", Schema::new([("note", ColumnType::Text)]).unwrap()).unwrap();
    let schema = Schema::new([("balance", ColumnType::Int), ("owner", ColumnType::Text)]).unwrap();
    let mut table = tx.create_table("accounts", schema).unwrap();
    for _ in 0..ACCOUNTS {
        table.insert(&[BALANCE.into(), "x".into()]).unwrap();
    }
    drop(table);
    tx.commit().unwrap();
    drop(db);

    let own = options().open_read_only(path).unwrap();
    // The first is the writer.
    let mut processes = vec![Process::start(path, true, rng)];
    processes.extend((0..3).map(|_| Process::start(path, false, rng)));
    let kills = std::env::var("PAGEWOOD_TEST_KILLS").map_or(30, |kills| kills.parse().unwrap());
    for _ in 0..kills {
        for _ in 0..rng.u8(1..20) {
            let acknowledged = processes[0].next_round();
            assert!(audit(&own.begin_read().unwrap()) >= acknowledged, "it sees the latest commit");
        }
        for reader in &mut processes[1..] {
            reader.next_round();
        }
        let victim = if rng.bool() { 0 } else { rng.usize(1..4) };
        drop(processes.remove(victim));
        processes.insert(victim, Process::start(path, victim == 0, rng));
    }
    drop(processes);

    // The killed readers hold nothing back.
    let db = options().open(path).unwrap();
    assert!(db.check().is_empty() && audit(&db.begin_read().unwrap()) > kills);
    db.close().unwrap();
    assert_eq!(["log-0", "log-1"].map(|log| path.join(log).metadata().unwrap().len()), [0, 0]);
}
