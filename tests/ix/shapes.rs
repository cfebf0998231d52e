//! The shapes that splits leave, as a course draws them.

use bufmgr::ReadPages;
use grading::{Outcome, Sandbox, sandbox};
use ix::{IndexOptions, Inspector, JsonStyle, Profile, Rid};
use rstest::rstest;

use crate::audit::{Node, audit};
use crate::{Tree, create, order_two, rid};

/// The key that a letter stands for. It is so long that a node holds four.
pub fn key(letter: char) -> String {
    letter.to_string().repeat(819)
}

/// A textbook tree into which the keys of these letters were inserted in turn.
pub fn tree_of(sandbox: &Sandbox, letters: &str) -> Outcome<Tree<str>> {
    let index = create::<str>(sandbox, IndexOptions::new().profile(Profile::Textbook))?;
    for letter in letters.chars() {
        index.insert(&key(letter), Rid::MIN)?;
    }
    Ok(index)
}

/// Draws a tree on one line. A leaf is its letters, and a branch has its separators, in capitals,
/// between its children: `(ab C cde)` is the root `c` over the leaves `ab` and `cde`.
pub fn shape(index: &Tree<str>) -> Outcome<String> {
    Ok(draw(&audit(index.pages())?.root))
}

fn draw(node: &Node) -> String {
    let letters = node.entries.iter().map(|(key, _)| key.first().map_or('?', |&byte| byte.into()));
    let Some((first, others)) = node.children.split_first() else { return letters.collect() };
    let mut drawing = draw(first);
    for (separator, child) in letters.zip(others) {
        drawing += &format!(" {} {}", separator.to_uppercase(), draw(child));
    }
    format!("({drawing})")
}

#[rstest]
fn case_15_a_small_tree_is_one_leaf_2pts(
    sandbox: Sandbox,
    #[values("", "a", "abcd")] letters: &str,
) -> Outcome {
    let index = tree_of(&sandbox, letters)?;
    assert_eq!(shape(&index)?, letters);
    assert_eq!((index.height(), index.pages().page_count()), (1, 1));
    Ok(())
}

/// Five keys part as two and three, wherever the fifth arrives. The right leaf's first key is copied
/// up, and also stays in its leaf.
#[rstest]
fn case_16_a_full_leaf_splits_and_copies_a_key_up_6pts(
    sandbox: Sandbox,
    #[values("abcde", "bcdea", "abdec")] letters: &str,
) -> Outcome {
    assert_eq!(shape(&tree_of(&sandbox, letters)?)?, "(ab C cde)");
    Ok(())
}

/// The middle separator moves up, and neither half keeps it. Only here does a tree grow taller.
#[rstest]
#[case::the_root_is_full("abcdefghijkl", "(ab C cd E ef G gh I ijkl)")]
#[case::one_key_more("abcdefghijklm", "((ab C cd E ef) G (gh I ij K klm))")]
fn case_17_a_full_branch_splits_and_pushes_a_key_up_6pts(
    sandbox: Sandbox,
    #[case] letters: &str,
    #[case] expected: &str,
) -> Outcome {
    assert_eq!(shape(&tree_of(&sandbox, letters)?)?, expected);
    Ok(())
}

/// The nodes come in pre-order, and a leaf lists a key once with all its RIDs. White space is free.
#[rstest]
fn case_18_the_tree_is_printed_as_json_3pts(sandbox: Sandbox) -> Outcome {
    let index = create::<str>(&sandbox, order_two())?;
    for (key, n) in [("A", 2), ("A", 1), ("B", 3), ("C", 4), ("D", 5)] {
        index.insert(key, rid(n))?;
    }
    assert_eq!(shape(&index)?, "(AA B BCD)");
    let mut json = Vec::new();
    Inspector::open(index.pages())?.write_json(&mut json, JsonStyle::Ascii)?;
    let expected = r#"{"keys": ["B"], "children": [
        {"keys": ["A:[(1,1),(2,2)]"]},
        {"keys": ["B:[(3,3)]", "C:[(4,4)]", "D:[(5,5)]"]}
    ]}"#;
    let squeeze = |text: &str| text.replace(char::is_whitespace, "");
    assert_eq!(squeeze(str::from_utf8(&json)?), squeeze(expected));
    Ok(())
}
