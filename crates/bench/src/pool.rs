//! The pool alone: a hit beside a plain pool in safe code, and a miss in a small pool and a large one.

use std::hint::black_box;
use std::sync::Arc;
use std::thread;
use std::time::Instant;

use anyhow::{Result, ensure};
use bufmgr::{PageNo, ReadPages, StoreOptions, WritePages};
use fastrand::Rng;
use lru::LruCache;
use parking_lot::Mutex;

use crate::Settings;
use crate::results::Results;

/// Small pages keep the copying of bytes from hiding the pool's own work.
const PAGE_SIZE: usize = 512;

pub fn run(settings: &Settings, results: &mut Results) -> Result<()> {
    if !settings.wants_row("pool_") {
        return Ok(());
    }
    let (requests, pages) = (settings.entries, settings.entries / 5);
    let folder = tempfile::tempdir_in(&settings.folder)?;
    let store = StoreOptions::new().create(folder.path())?;
    let tx = store.begin_write()?;
    let file = tx.create_file("pages", PAGE_SIZE)?;
    for _ in 0..pages {
        file.append()?[0] = 1;
    }
    drop(file);
    tx.commit()?;
    store.close()?;

    let open = |frames: u32| -> Result<_> {
        let options = StoreOptions::new().memory(frames as usize * PAGE_SIZE);
        Ok(options.open_read_only(folder.path())?.begin_read().file("pages")?)
    };
    // Going round a file that is larger than the pool misses every time.
    for frames in [(pages / 200).max(1), pages / 2] {
        let file = open(frames)?;
        let time = per_page(requests, pages, |page| Ok(file.read(PageNo(page))?[0]))?;
        results.add(&format!("pool_miss_{frames}_frames"), "pagewood", time);
    }
    for (hot, threads) in [(64, 1), (pages / 20, 1), (pages / 20, 2)] {
        let row = format!("pool_hit_{hot}_frames_{threads}_thread");
        let file = open(2 * hot)?;
        let ours = per_hit(requests, hot, threads, || {
            let file = file.clone();
            move |page| Ok(file.read(PageNo(page))?[0])
        });
        results.add(&row, "pagewood", ours?);

        let mut frames = LruCache::unbounded();
        (0..hot).for_each(|page| drop(frames.put(page, Arc::<[u8]>::from([1; PAGE_SIZE]))));
        let frames = &Mutex::new(frames);
        let plain = per_hit(requests, hot, threads, || {
            move |page| {
                let pin = frames.lock().get(&page).cloned();
                Ok(pin.map_or(0, |bytes| bytes[0]))
            }
        });
        results.add(&row, "mutex+lru", plain?);
    }
    Ok(())
}

/// The time that a thread takes for a hit, when each reads random pages with a `reader` of its own.
fn per_hit<R>(requests: u32, pages: u32, threads: u32, reader: impl Fn() -> R) -> Result<f64>
where
    R: Fn(u32) -> Result<u8> + Send,
{
    thread::scope(|scope| {
        let start = |seed: u32| {
            let (read, mut rng) = (reader(), Rng::with_seed(seed.into()));
            let order: Vec<u32> = (0..requests).map(|_| rng.u32(..pages)).collect();
            scope.spawn(move || per_page(requests, requests, |at| read(order[at as usize])))
        };
        let running: Vec<_> = (0..threads).map(start).collect();
        let times =
            running.into_iter().map(|thread| thread.join().expect("a reader does not panic"));
        Ok(times.sum::<Result<f64>>()? / f64::from(threads))
    })
}

/// Reads the first byte of each of `pages` in turn, and times all but the first pass.
fn per_page(requests: u32, pages: u32, read: impl Fn(u32) -> Result<u8>) -> Result<f64> {
    (0..pages).try_for_each(|page| read(page).map(drop))?;
    let (start, mut sum) = (Instant::now(), 0);
    for page in (0..pages).cycle().take(requests as usize) {
        sum += u32::from(read(black_box(page))?);
    }
    ensure!(sum == requests, "a page had the wrong content");
    Ok(start.elapsed().as_nanos() as f64 / f64::from(requests))
}
