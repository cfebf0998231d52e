//! Trees that are sound, trees that break one rule, and texts that are no tree.

use printout::{KeyType, Rule, Rules, Tree};
use rstest::rstest;

/// The JSON for a drawing such as `(1,2 3 3,4)`: a branch has its separators between its children,
/// and a leaf has commas between its keys, or is `-`. Each key gets a RID of its own.
fn json(drawing: &str) -> String {
    fn node<'w>(
        word: &str,
        words: &mut impl Iterator<Item = (usize, &'w str)>,
        id: usize,
    ) -> String {
        if word != "(" {
            let keys = word.split(',').filter(|&key| key != "-").enumerate();
            let keys = Vec::from_iter(keys.map(|(slot, key)| format!("{key}:[({id},{slot})]")));
            return format!("\n{{\"keys\":{keys:?}}}");
        }
        let (mut keys, mut children) = (Vec::new(), Vec::new());
        while let Some((id, word)) = words.next().filter(|&(_, word)| word != ")") {
            if keys.len() == children.len() {
                children.push(node(word, words, id));
            } else {
                keys.push(word);
            }
        }
        format!("\n{{\"keys\":{keys:?},\"children\":[{}]}}", children.join(","))
    }
    let spaced = drawing.replace('(', "( ").replace(')', " )");
    let mut words = spaced.split(' ').enumerate();
    node(words.next().unwrap().1, &mut words, 0).trim().into()
}

fn faults(json: &str, rules: Rules) -> Vec<(u32, Rule)> {
    let report = Tree::read(json.as_bytes()).unwrap().check(rules);
    report.faults.iter().map(|fault| (fault.node, fault.rule.unwrap())).collect()
}

#[rstest]
#[case::empty("-", KeyType::Int, "")]
#[case::numbers_by_value("(-5,9 10 10,100)", KeyType::Int, "")]
#[case::past_a_double("9007199254740992,9007199254740993", KeyType::Int, "")]
#[case::reals_that_round_alike("(-inf,-0.5 2 1e+06,1e+06,nan)", KeyType::Real, "")]
#[case::three_levels("((A,B C D) P (Q T U X Y,z,é))", KeyType::Text, "")]
#[case::digits_as_text("(10,100 9 9)", KeyType::Text, "in order as text")]
#[case::lazy_deletion("(- 5 5)", KeyType::Int, "lazy deletion")]
#[case::a_key_in_three_leaves("(1,5 5 5 5 5,6)", KeyType::Int, "must go left")]
fn a_sound_tree_has_no_fault(#[case] drawing: &str, #[case] key_type: KeyType, #[case] note: &str) {
    let report = Tree::read(json(drawing).as_bytes()).unwrap().check(Rules::default());
    assert_eq!((report.key_type, &report.faults[..]), (key_type, &[][..]));
    assert_eq!(report.notes.len(), usize::from(!note.is_empty()), "{:?}", report.notes);
    assert!(report.notes.iter().all(|it| it.detail.contains(note)), "{:?}", report.notes);
}

#[rstest]
#[case(json("(1 5 7,6)"), 3, Rule::Order)]
#[case(json("(1,1 5 6)"), 2, Rule::Order)]
#[case(json("(- 5 - 4 -)"), 1, Rule::Order)]
#[case(json("(1,6 5 7)"), 2, Rule::Bounds)]
#[case(json("((1 2 2) 5 (4 6 6))"), 6, Rule::Bounds)]
#[case(json("((1 2 9) 5 (5 6 6))"), 4, Rule::Bounds)]
#[case(json("(1 5 5 7)"), 1, Rule::Children)]
#[case(json("(1)"), 1, Rule::Children)]
#[case(json("(1 5 (5 6 6))"), 2, Rule::Depth)]
#[case(r#"{"keys":["1:[(1,1)]","2"]}"#.into(), 1, Rule::Rids)]
#[case(r#"{"keys":["1:[]"]}"#.into(), 1, Rule::Rids)]
#[case(json("(5 5 5)").replace("(3,0)", "(1,0)"), 3, Rule::Repeat)]
fn a_fault_names_its_node_and_rule(#[case] json: String, #[case] node: u32, #[case] rule: Rule) {
    assert_eq!(faults(&json, Rules::default()), [(node, rule)]);
}

#[test]
fn the_type_and_the_order_can_be_given() {
    let ints = Rules { key_type: Some(KeyType::Int), node_keys: None };
    assert_eq!(faults(&json("10,9"), ints), [(1, Rule::Order)]);
    assert_eq!(faults(&json("1,x"), ints), [(1, Rule::Type)]);
    let of_four = Rules { key_type: None, node_keys: Some(4) };
    let tree = json("(1 2 2,3 4 4,5,6,7,8)");
    assert_eq!(faults(&tree, of_four), [(2, Rule::Fill), (4, Rule::Fill)]);
    assert_eq!(faults(&tree, Rules::default()), []);
}

#[rstest]
#[case::tuple(["(a, 9)", "(a, 10)"])]
#[case::cut_character(["z", r"\xC3"])]
#[case::cut_character_of_a_map(["\u{fffd}", "é"])]
#[case::cut_short(["ab…", "ab…"])]
fn keys_that_do_not_show_their_order_get_a_note(#[case] keys: [&str; 2]) {
    let keys = [0, 1].map(|slot| format!("{}:[(1,{slot})]", keys[slot]));
    let json = serde_json::json!({ "keys": keys }).to_string();
    let report = Tree::read(json.as_bytes()).unwrap().check(Rules::default());
    assert_eq!(report.faults, []);
    assert!(report.notes[0].detail.contains("do not show their order"));
    let as_text = Rules { key_type: Some(KeyType::Text), node_keys: None };
    assert_eq!(faults(&json, as_text), [(1, Rule::Order)]);
}

#[test]
fn other_spellings_read_as_the_same_tree() {
    let clean = "{\"keys\":[\"5\"],\"children\":[\n  {\"keys\":[\":[(1,1),(-1,2)]\"]},\n  \
        {\"keys\":[\"a:[\\\"b:[(2,0)]\"]}\n]}";
    let loose = "\u{feff} {\"children\": [{\"keys\": [\": [ (1, 1), (-1, 2) ]\"], \"children\": []},\r\n\
        {\"keys\": [\"a:[\\u0022b:[(2,0)]\"]}], \"keys\": [5]}\r\n";
    for text in [clean, loose] {
        assert_eq!(Tree::read(text.as_bytes()).unwrap().to_string(), clean);
    }
}

#[rstest]
#[case(b"", (1, 1), "starts a tree")]
#[case(b"\n***** Test 3 *****\n{}", (2, 1), "near `***** Test 3")]
#[case(b"{\"keys\":[]}\ndone", (2, 1), "trailing characters")]
#[case(b"{\"keys\":[\"5\"],\"children\":[\n{\"keys\":[]},\n]}", (3, 1), "trailing comma")]
#[case("{\"keys\":[\"é\" \"b\"]}".as_bytes(), (1, 14), "expected `,` or `]`")]
#[case(b"{\"keys\":[\"5\"],\n \"child\":[]}", (2, 8), "`children`")]
#[case(b"{\"keys\":[\"5\"],\"children\":[{}]}", (1, 28), "missing field `keys`")]
#[case(b"{\"keys\":[\"5\"],\"children\":[\n[ [\"1\"]]]}", (2, 1), "expected a node")]
#[case(b"{\"keys\":[\"1\",\n  null]}", (2, 6), "expected a string")]
#[case(b"{\"keys\":[\n\"1:[(1,1),]\"]}", (2, 1), "(page,slot)")]
#[case(b"{\"keys\":[\"caf\xe9\"]}", (1, 14), "not UTF-8")]
#[case(b"\xff\xfe{\0", (1, 1), "UTF-16")]
fn bad_json_names_its_place(#[case] text: &[u8], #[case] at: (usize, usize), #[case] cause: &str) {
    let error = Tree::read(text).unwrap_err();
    assert!((error.line, error.column) == at && error.cause.contains(cause), "{error}");
}

#[test]
fn no_cut_or_changed_byte_panics() {
    let text = json("((A,B C D) P (Q T é))").into_bytes();
    for at in 0..text.len() {
        assert!(Tree::read(&text[..at]).is_err());
        for byte in *b"\n\"\\{}[],:0\xc3" {
            let mut changed = text.clone();
            changed[at] = byte;
            if let Ok(tree) = Tree::read(&changed) {
                tree.check(Rules::default());
            }
        }
    }
}

#[test]
fn a_tree_has_at_most_63_levels() {
    let nested = |height: usize| {
        let open = r#"{"keys":[],"children":["#.repeat(height - 1);
        Tree::read(format!(r#"{open}{{"keys":[]}}{}"#, "]}".repeat(height - 1)).as_bytes())
    };
    assert_eq!(nested(63).unwrap().height(), 63);
    assert!(nested(100_000).unwrap_err().cause.contains("recursion limit"));
}

#[test]
fn fill_is_a_share_of_the_fullest_node_of_a_kind_and_rids_never_overfill() {
    let json = r#"{"keys": ["5"], "children": [{"keys": ["1:[(1,1)]"]}, {"keys": ["5:[(1,2),(1,3),(1,4),(1,5)]"]}]}"#;
    let tree = Tree::read(json.as_bytes()).unwrap();
    let fills =
        |node_keys| Vec::from_iter(tree.nodes().map(|(node, _)| tree.fill(node_keys)(node)));
    assert_eq!(fills(None), [1.0, 0.25, 1.0]);
    assert_eq!(fills(Some(2)), [0.5, 0.5, 1.0]);
}
