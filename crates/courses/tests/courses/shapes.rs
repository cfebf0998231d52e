//! The shapes that CS222's graders expect of printed trees.

use courses::Value;
use courses::cs222::IndexManager;
use rstest::rstest;

use crate::{Folder, folder, on_disk, rid, shape};

#[rstest]
#[case::four_keys_fit_a_leaf(819, "abcd", "", "abcd")]
#[case::the_left_leaf_gets_fewer(819, "abcde", "", "[c](ab cde)")]
#[case::four_keys_fit_a_branch(819, "abcdefghijkl", "", "[cegi](ab cd ef gh ijkl)")]
#[case::a_branch_moves_its_middle_up(
    819,
    "abcdefghijklm",
    "",
    "[g]([ce](ab cd ef) [ik](gh ij klm))"
)]
#[case::merges_reach_the_root(819, "abcdefghijklm", "b", "[egik](acd ef gh ij klm)")]
#[case::nothing_shifts_to_a_sibling(819, "abcdef", "", "[c](ab cdef)")]
#[case::three_keys_are_over_half(819, "abcdef", "e", "[c](ab cdf)")]
#[case::two_keys_are_under_half(819, "abcdef", "ef", "abcd")]
#[case::borrowing_is_the_last_resort(819, "abcdef", "a", "[d](bc def)")]
#[case::three_long_keys_fit_a_leaf(1024, "abc", "", "abc")]
#[case::eight_long_keys(1024, "abcdefgh", "", "[ceg](ab cd ef gh)")]
#[case::nine_long_keys(1024, "abcdefghi", "", "[ceg](ab cd ef ghi)")]
fn long_keys(
    folder: Folder,
    #[case] len: usize,
    #[case] inserted: &str,
    #[case] deleted: &str,
    #[case] expected: &str,
) {
    let index = folder.index("index");
    let key = |letter| Value::Bytes(vec![letter; len]);
    for letter in inserted.bytes() {
        IndexManager::insert_entry(&index, &key(letter), rid(1, letter.into())).unwrap();
    }
    for letter in deleted.bytes() {
        IndexManager::delete_entry(&index, &key(letter), rid(1, letter.into())).unwrap();
    }
    let json = IndexManager::print_btree(&index).unwrap();
    assert_eq!(shape(&json), expected);
    let is_whole = |text: &str| text.split(':').next().unwrap().len() == len;
    let mut strings = json.split('"').skip(1).step_by(2);
    assert!(strings.all(|text| ["keys", "children"].contains(&text) || is_whole(text)));
    assert_eq!(on_disk(&folder.path("index")).len(), (inserted.len() - deleted.len()) as u64);
}

#[rstest]
#[case::one_int(vec![(200.into(), "200")], 51)]
#[case::three_varchars(["aaaaa", "bbbbb", "ccccc"].map(|key| (key.into(), key)).into(), 30)]
fn a_leaf_prints_each_key_once_with_its_rids_in_order(
    folder: Folder,
    #[case] keys: Vec<(Value, &str)>,
    #[case] rids: u32,
) {
    let index = folder.index("index");
    for number in (0..rids).rev() {
        for (key, _) in &keys {
            IndexManager::insert_entry(&index, key, rid(number / 2, number % 2)).unwrap();
        }
    }
    let list: Vec<_> = (0..rids).map(|number| format!("({},{})", number / 2, number % 2)).collect();
    let entries: Vec<_> =
        keys.iter().map(|(_, key)| format!("\"{key}:[{}]\"", list.join(","))).collect();
    let expected = format!("{{\"keys\":[{}]}}", entries.join(","));
    assert_eq!(IndexManager::print_btree(&index).unwrap(), expected);
}
