//! The simulated disk is as unkind as it says.

use std::collections::BTreeSet;
use std::io::ErrorKind;
use std::path::Path;

use fastrand::Rng;
use pf::{Disk, DiskFile};
use sim::{Fault, Image, SimDisk};

/// A disk with a durable file `f` of two sectors of zeros.
fn two_sectors() -> (SimDisk, Box<dyn DiskFile>) {
    let disk = SimDisk::default();
    let file = disk.create(Path::new("f")).unwrap();
    file.write_at(&[0; 1024], 0).unwrap();
    file.sync().unwrap();
    disk.sync_folder(Path::new(".")).unwrap();
    (disk, file)
}

fn after_power_cuts<T: Ord>(disk: &SimDisk, look: impl Fn(&Image) -> T) -> Vec<T> {
    let mut rng = Rng::with_seed(1);
    let found: BTreeSet<T> = (0..2000).map(|_| look(&disk.image().cut_power(&mut rng))).collect();
    found.into_iter().collect()
}

fn sectors(image: &Image) -> [u8; 2] {
    [0, 512].map(|offset| image.file("f").unwrap()[offset])
}

#[test]
fn an_unsynced_write_is_kept_dropped_or_torn() {
    let (disk, file) = two_sectors();
    file.write_at(&[1; 1024], 0).unwrap();
    assert_eq!(after_power_cuts(&disk, sectors), [[0, 0], [0, 1], [1, 0], [1, 1]]);
    file.sync().unwrap();
    assert_eq!(after_power_cuts(&disk, sectors), [[1, 1]]);
}

#[test]
fn a_later_write_can_land_without_an_earlier_one() {
    let (disk, file) = two_sectors();
    file.write_at(&[1; 512], 0).unwrap();
    file.write_at(&[2; 512], 512).unwrap();
    assert_eq!(after_power_cuts(&disk, sectors), [[0, 0], [0, 2], [1, 0], [1, 2]]);
}

#[test]
fn unsynced_names_are_undone_one_by_one() {
    let (disk, _) = two_sectors();
    let names = |image: &Image| image.paths().collect::<String>();
    disk.rename(Path::new("f"), Path::new("g")).unwrap();
    disk.create(Path::new("h")).unwrap().sync().unwrap();
    assert_eq!(after_power_cuts(&disk, names), ["f", "fh", "g", "gh"]);
    disk.sync_folder(Path::new(".")).unwrap();
    disk.remove(Path::new("g")).unwrap();
    assert_eq!(after_power_cuts(&disk, names), ["gh", "h"]);
}

#[test]
fn a_second_sync_does_not_save_what_a_failed_one_dropped() {
    let lost = (0..20).filter(|&delay| {
        let (disk, file) = two_sectors();
        (0..=delay).for_each(|_| file.write_at(&[1; 1024], 0).unwrap());
        disk.inject(Fault::Fail, 0);
        assert!(file.sync().is_err() && file.sync().is_ok());
        assert_eq!(sectors(&disk.image()), [1, 1]);
        after_power_cuts(&disk, sectors) != [[1, 1]]
    });
    assert!(lost.count() > 0);
}

#[test]
fn a_full_disk_takes_part_of_a_write_until_it_is_healed() {
    let (disk, file) = two_sectors();
    disk.inject(Fault::Full, 1);
    file.write_at(&[1; 1024], 1024).unwrap();
    assert_eq!(file.write_at(&[1; 1024], 2048).unwrap_err().kind(), ErrorKind::StorageFull);
    assert!((2049..3072).contains(&file.size().unwrap()));
    assert!(disk.create(Path::new("g")).is_err() && disk.heal());
    file.write_at(&[1; 1024], 2048).unwrap();
}

#[test]
fn the_temporary_files_of_an_unlogged_file_are_on_its_disk() {
    use bufmgr::Pool;

    let disk = SimDisk::default();
    let file = pf::FileOptions::new().disk(disk.shared()).create("pages").unwrap();
    let file = Pool::new(4096).open(file);
    disk.inject(Fault::Full, 0);
    assert!(bufmgr::internal::scratch(&file).is_err() && disk.heal());
    assert!(bufmgr::internal::scratch(&file).is_ok());
}
