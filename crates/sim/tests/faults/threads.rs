//! Readers beside a writer, on real threads.

use std::sync::mpsc;
use std::thread;

use bufmgr::Durability::Synced;

use crate::PATIENCE;
use crate::small_store::{commit, create, read};

#[test]
fn a_reader_finishes_while_the_writer_is_stuck_in_any_operation() {
    let (disk, store) = create(20);
    let (reader, writer) = (store.clone(), thread::current().id());
    let (report, reports) = mpsc::channel();
    disk.watch(move |_| {
        if thread::current().id() == writer {
            let (store, (done, wait)) = (reader.clone(), mpsc::channel());
            thread::spawn(move || done.send(read(&store.begin_read()).unwrap()));
            report.send(wait.recv_timeout(PATIENCE).expect("no reader waits")).unwrap();
        }
    });
    (1..=3).for_each(|byte| commit(&store, 0..20, byte, Synced).unwrap());
    store.checkpoint().unwrap();
    disk.watch(|_| {});

    let mut seen: Vec<Vec<u8>> = reports.iter().collect();
    seen.dedup();
    assert_eq!(seen, [[0; 20], [1; 20], [2; 20], [3; 20]]);
}
