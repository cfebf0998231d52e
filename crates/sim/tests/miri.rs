//! The pool's `unsafe` code, in runs short enough for Miri. See `make test-miri`.

#![cfg(not(shuttle))]

use std::thread;

use bufmgr::{Error, PageNo, Pool, ReadPages, UnloggedFile, WritePages};
use pf::FileOptions;
use sim::{Fault, SimDisk};

fn open(pool: &Pool, page_size: usize) -> UnloggedFile {
    let options = FileOptions::new().disk(SimDisk::default().shared()).page_size(page_size);
    pool.open(options.create("pages").unwrap())
}

#[test]
fn threads_pin_change_and_evict_each_other_s_frames() {
    let pool = Pool::new(3 * 512);
    let work = |file: UnloggedFile| {
        for step in 0..24u8 {
            let page = PageNo(u32::from(step % 4));
            loop {
                bufmgr::internal::page_hint(&file, page).prefetch(0..128);
                let pin = if step < 4 { file.append() } else { file.write(page) };
                if !matches!(pin, Err(Error::PoolExhausted { .. })) {
                    assert_eq!(std::mem::replace(&mut pin.unwrap()[7], step), step.max(4) - 4);
                    break;
                }
            }
        }
    };
    thread::scope(|scope| {
        for file in [(); 3].map(|()| open(&pool, 512)) {
            scope.spawn(move || work(file));
        }
    });
    assert!(pool.stats().evictions > 8 && pool.pinned() == 0);
}

#[test]
fn owned_pins_outlive_their_file_and_their_pool() {
    let file = open(&Pool::new(4 * 512), 512);
    (0..2).for_each(|byte| file.append().unwrap().fill(byte));
    let shared = file.read(PageNo(1)).unwrap().into_owned();
    file.write(PageNo(1)).unwrap().fill(9);
    let mut exclusive = file.pin(PageNo(0)).unwrap();
    drop(file);
    exclusive[0] = 5;
    assert_eq!(thread::spawn(move || (shared[0], exclusive[0])).join().unwrap(), (1, 5));
}

#[test]
fn pages_are_cut_from_a_slab_and_move_out_of_it() {
    // The first 2 MiB come from the heap, and the next from a slab.
    let pool = Pool::new(4 << 20);
    let (disk, small) = (SimDisk::default(), open(&pool, 4096));
    let options = FileOptions::new().disk(disk.shared()).page_size(32 << 10);
    let large = pool.open(options.create("pages").unwrap());
    let append =
        |file: &UnloggedFile, pages| (0..pages).for_each(|n| file.append().unwrap()[0] = n);
    append(&large, 64);
    append(&small, 20);
    let pinned = small.read(PageNo(19)).unwrap();
    assert_eq!(small.read(PageNo(0)).unwrap().as_ptr().addr() % (2 << 20), 0);
    (0..64).for_each(|page| drop(large.read(PageNo(page)).unwrap()));
    append(&large, 63);
    assert!((0..20).all(|page| small.read(PageNo(page)).unwrap()[0] == page as u8));
    assert!(pool.stats().evictions > 0 && pinned[0] == 19);
    // Writing all the large pages when their file is dropped would take Miri many minutes.
    disk.inject(Fault::Broken, 0);
}
