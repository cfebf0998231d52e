//! A page of records on a bare buffer.

use std::collections::BTreeMap;

use fastrand::Rng;
use rbf::{SlotNo, SlottedPage};
use rstest::rstest;

use crate::random_bytes;

#[rstest]
fn a_page_acts_as_a_map_and_a_refusal_leaves_it_intact(#[values(64, 8184, 32768)] len: usize) {
    let (mut rng, mut buffer) = (Rng::with_seed(len as u64), vec![0; len]);
    let mut model = BTreeMap::<SlotNo, Vec<u8>>::new();
    for _ in 0..3000 {
        let before = buffer.clone();
        let mut page = SlottedPage::new(&mut buffer[..]).unwrap();
        let (slot, record_len) = (SlotNo(rng.u32(..model.len() as u32 + 2)), rng.usize(..len / 4));
        let record = random_bytes(&mut rng, record_len);
        let changed = match rng.u8(..3) {
            0 => {
                let lowest = (0..).map(SlotNo).find(|slot| !model.contains_key(slot));
                let expected = lowest.filter(|_| page.fits(record.len()));
                assert_eq!(page.insert(&record).unwrap(), expected);
                expected.inspect(|&slot| _ = model.insert(slot, record)).is_some()
            }
            1 => page.update(slot, &record).unwrap() && model.insert(slot, record).is_some(),
            _ => page.delete(slot).unwrap() && model.remove(&slot).is_some(),
        };
        page.verify().unwrap();
        let stored =
            page.slots().filter_map(|slot| Some((slot, page.get(slot).unwrap()?.to_vec())));
        assert!(stored.eq(model.clone()));
        assert!(changed || buffer == before);
    }
}

#[test]
fn the_room_is_exact_and_a_buffer_of_the_wrong_size_is_refused() {
    let mut page = SlottedPage::new(vec![0; 32768]).unwrap();
    assert_eq!(page.insert(&vec![1; page.room() + 1]).unwrap(), None);
    assert_eq!(page.insert(&vec![1; page.room()]).unwrap(), Some(SlotNo(0)));
    assert_eq!((page.room(), page.insert(b"").unwrap()), (0, None));
    assert!([0, 9, 32769].iter().all(|&len| SlottedPage::new(vec![0; len]).is_err()));
}

#[test]
fn mutated_bytes_never_panic_and_a_page_that_verifies_stays_sound() {
    let mut rng = Rng::with_seed(1);
    let mut sample = vec![0; 256];
    let mut page = SlottedPage::new(&mut sample[..]).unwrap();
    (0..9).for_each(|n| _ = page.insert(&vec![n; 4 * usize::from(n)]).unwrap());
    [2, 5].iter().for_each(|&slot| assert!(page.delete(SlotNo(slot)).unwrap()));
    let mut refused = 0;
    for _ in 0..50_000 {
        let mut buffer = sample.clone();
        (0..rng.u8(1..4)).for_each(|_| buffer[rng.usize(..46)] ^= 1 << rng.u8(..8));
        let Ok(mut page) = SlottedPage::new(buffer) else { continue };
        let was_sound = page.verify().is_ok();
        refused += usize::from(!was_sound);
        for _ in 0..6 {
            let (slot, record) = (SlotNo(rng.u32(..10)), vec![9; rng.usize(..70)]);
            let outcome = match rng.u8(..4) {
                0 => page.get(slot).map(drop),
                1 => page.insert(&record).map(drop),
                2 => page.update(slot, &record).map(drop),
                _ => page.delete(slot).map(drop),
            };
            assert!(!was_sound || outcome.and(page.verify()).is_ok());
        }
    }
    assert!(refused > 10_000);
}
