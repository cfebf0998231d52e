//! Every step of seeded scripts, and a power cut at each.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::{act, end_of, go, items, labels, leaf_keys, nodes, plain, steps_of};

/// Keys of two digits sort alike as numbers and as texts.
fn random_script(rng: &mut Rng, operations: usize) -> String {
    let keys = ["numbers", "texts"][rng.usize(..2)];
    let mut script =
        format!("keys {keys}\nnode-keys {}\nframes {}\n", rng.u8(2..=5), rng.u8(3..=9));
    for number in 0..operations {
        let key = rng.u8(10..40);
        script += &match rng.u8(..20) {
            0..=2 => "commit\n".into(),
            3 => ["checkpoint\n", "rollback\n", "commit\n"][rng.usize(..3)].into(),
            4 => format!("search {key}\n"),
            5 => format!("scan {key} {}\n", key + 9),
            _ if number < operations * 2 / 5 => format!("insert {key}\n"),
            _ => format!("delete {key}\n"),
        };
    }
    script
}

/// The keys that a script should have, before and after its last commit.
#[derive(Clone, Default)]
struct Model {
    keys: BTreeSet<String>,
    committed: BTreeSet<String>,
}

impl Model {
    fn apply(&mut self, command: &str) {
        match Vec::from_iter(command.split(' '))[..] {
            ["insert", key] => _ = self.keys.insert(key.into()),
            ["delete", key] => _ = self.keys.remove(key),
            ["commit"] => self.committed = self.keys.clone(),
            ["rollback"] => self.keys = self.committed.clone(),
            _ => {}
        }
    }
}

fn lit_keys(view: &Value) -> Vec<String> {
    let lit = |node: &Value| {
        let hits = view["marks"][node["id"].to_string()]["hits"].as_array().into_iter().flatten();
        Vec::from_iter(hits.map(|at| labels(node)[at.as_u64().unwrap() as usize].clone()))
    };
    nodes(view).into_iter().flat_map(lit).collect()
}

/// What a sentence says of the order of keys must be so, and the bytes must add up to a page.
fn check_step(step: &Value) {
    let sentence = plain(&step["sentence"]);
    match Vec::from_iter(sentence.split([' ', ',']))[..] {
        [key, "is", "less", "than", high, ..] => assert!(key < high, "{sentence}"),
        [key, "is", "greater", "than", low, ..] => assert!(key > low, "{sentence}"),
        [key, "lies", "between", low, "and", high, ..] => {
            assert!(low < key && key < high, "{sentence}")
        }
        _ => {}
    }
    let mut offset = 0;
    for field in items(&step["bytes"]["fields"]) {
        assert_eq!(field["offset"], offset, "{field}");
        let len = |word: &str| word.split_once('×').map_or(1, |(_, zeros)| zeros.parse().unwrap());
        offset += plain(&field["hex"]).split(' ').map(len).sum::<usize>();
    }
    assert_eq!(offset, 512);
    assert!(items(&step["frames"]).len() as u64 <= step["settings"]["frames"].as_u64().unwrap());
}

/// The reason that is given for a miss must be borne out by the rest of the operation.
fn check_purposes(steps: &[Value]) {
    let says = |step: &Value, words| plain(&step["sentence"]).contains(words);
    for (number, step) in steps.iter().enumerate() {
        let page = &step["page"];
        let is_about = |others: &[Value], words| {
            others.iter().any(|it| it["page"] == *page && says(it, words))
        };
        let node = |view| nodes(view).into_iter().find(|node| node["id"] == *page);
        let (before, after) = (node(&steps[0]), node(&steps[steps.len() - 1]));
        let is_true = if says(step, "needed again") {
            is_about(&steps[..number], "the search follows") || is_about(&steps[..number], "leaf")
        } else if says(step, "can spare a key") {
            is_about(&steps[number..], "sibling")
        } else if says(step, "correct its link") {
            before.unwrap()["previous"] != after.unwrap()["previous"]
        } else if says(step, "freed earlier") {
            before.is_none() && after.is_some()
        } else {
            true
        };
        assert!(is_true, "{} in {}", step["sentence"], step["script"]);
    }
}

#[test]
fn a_page_that_was_freed_is_read_for_a_new_node() {
    let view = end_of("node-keys 2\ninsert 1..3\ndelete 1 2\ninsert 4\ncommit\ncrash\ninsert 5");
    let steps = steps_of(&view, 9);
    check_purposes(&steps);
    assert_eq!(
        steps.iter().filter(|it| plain(&it["sentence"]).contains("freed earlier")).count(),
        2
    );
}

#[test]
fn a_merge_says_so_if_the_other_sibling_could_have_lent() {
    let says_so = |last| {
        let steps = steps_of(&end_of(&format!("insert 1..7\n{last}\ndelete 3")), 9);
        steps.iter().any(|step| plain(&step["sentence"]).ends_with("though page 3 could lend."))
    };
    assert_eq!(["insert 8", "delete 7"].map(says_so), [true, false]);
}

#[test]
fn every_step_is_true_and_every_operation_ends_as_a_set_does() {
    let mut told = String::new();
    for seed in 0..8 {
        let (view, mut model) =
            (end_of(&random_script(&mut Rng::with_seed(seed), 90)), Model::default());
        for (operation, command) in (1..).zip(items(&view["operations"])) {
            let steps = steps_of(&view, operation);
            steps.iter().for_each(check_step);
            check_purposes(&steps);
            told.extend(steps.iter().map(|step| plain(&step["sentence"])));
            model.apply(&plain(command));
            let last = steps.last().unwrap();
            if let ["scan", low, high] = Vec::from_iter(plain(command).split(' '))[..] {
                let within = model.keys.range(low.to_string()..=high.to_string());
                assert_eq!(lit_keys(last), Vec::from_iter(within.cloned()));
            }
            assert_eq!(
                leaf_keys(last),
                Vec::from_iter(model.keys.clone()),
                "seed {seed}: {command}"
            );
            assert!(items(&last["frames"]).iter().all(|frame| frame["isPinned"] == false));
        }
    }
    for rare in [
        "Branches borrow",
        "comes down from the parent",
        "becomes the root",
        "must evict",
        "No sibling is on the left",
        "stays in page",
        "needed again",
        "can spare a key",
        "correct its link",
    ] {
        assert!(told.contains(rare), "no script came to “{rare}”");
    }
}

#[test]
fn a_power_cut_at_any_step_leaves_the_last_commit() {
    let script = "node-keys 2\nframes 4\ninsert 10..14\ncommit\ncheckpoint\ndelete 11\ninsert 15\ncommit\ndelete 10\nrollback\ncheckpoint";
    let (view, mut model) = (end_of(script), Model::default());
    for (operation, command) in (1..).zip(items(&view["operations"])) {
        let before = model.committed.clone();
        model.apply(&plain(command));
        for step in steps_of(&view, operation) {
            for survival in ["lost", "kept", "torn"] {
                let state =
                    items(&step["log"]["records"]).last().map(|record| plain(&record["state"]));
                let counts = match state.as_deref() {
                    Some("unsynced") => survival == "kept",
                    Some("committed") => step["place"]["step"] != 0,
                    _ => false,
                };
                let expected =
                    Vec::from_iter(if counts { model.committed.clone() } else { before.clone() });
                let recovery = steps_of(&act(&step, json!({ "cut": survival })), operation + 1);
                recovery.iter().for_each(check_step);
                assert_eq!(
                    leaf_keys(recovery.last().unwrap()),
                    expected,
                    "{survival}: {}",
                    step["sentence"]
                );
                // Recovery can be cut short too. Once for each operation is enough of that.
                for step in recovery.iter().filter(|_| step["place"]["step"] == 2) {
                    let again = go(&act(step, json!({ "cut": "torn" })), operation + 2, 99);
                    assert_eq!(leaf_keys(&again), expected, "{}", again["script"]);
                }
            }
        }
    }
}

#[test]
fn the_frames_are_in_the_order_in_which_they_are_evicted() {
    let view = end_of("node-keys 2\nframes 5\ninsert 1..20\ncommit\nsearch 1 9 5 20 2 14\nscan");
    let steps = (22..=28).flat_map(|operation| steps_of(&view, operation));
    let evictions =
        Vec::from_iter(steps.filter(|step| plain(&step["sentence"]).contains("evicts")));
    assert!(evictions.len() > 20);
    for step in evictions {
        assert_eq!(step["frames"][0]["page"], step["page"]);
    }
}

#[test]
fn a_leaf_is_pinned_while_it_is_searched_and_dirty_once_changed() {
    let [reached, inserted] = &steps_of(&end_of("insert 1\ncommit\ninsert 2"), 3)[..] else {
        panic!()
    };
    let flags = |view: &Value| {
        Vec::from_iter(
            items(&view["frames"])
                .iter()
                .map(|it| ["isOld", "isDirty", "isPinned"].map(|flag| it[flag] == true)),
        )
    };
    assert_eq!(flags(reached), [[false, false, true]]);
    assert_eq!(flags(inserted), [[true, false, false], [false, true, false]]);
}

#[test]
fn fields_name_what_the_bytes_hold() {
    let field = |view: &Value, name: &str| {
        let field =
            items(&view["bytes"]["fields"]).iter().find(|field| field["name"] == name).unwrap();
        [plain(&field["hex"]), plain(&field["value"])]
    };
    let numbers = end_of("insert 258 -1");
    assert_eq!(field(&numbers, "key 2"), ["02 01 00 80", "258, with its sign bit flipped"]);
    assert_eq!(field(&numbers, "RID of key 1"), ["01 00 00 00 01 00 00 00", "(1,1)"]);
    let texts = end_of("keys texts\ninsert blackbird");
    assert_eq!(field(&texts, "rest of key 1"), ["6b 62 69 72 64", "kbird"]);
    let halved = end_of("keys texts\ninsert cafés");
    assert_eq!(
        ["start of key 1", "rest of key 1"].map(|name| field(&halved, name)[1].clone()),
        [r"caf\xc3", r"\xa9s"]
    );

    let view = end_of("node-keys 2\ninsert 1..3\ncommit\ncheckpoint");
    let request = json!({ "link": view["link"], "action": "show", "shown": "header" });
    let header: Value = serde_json::from_str(&playground::respond(&request.to_string())).unwrap();
    let values = ["root page", "height", "number of keys", "last commit", "number of pages"]
        .map(|name| field(&header, name)[1].clone());
    assert_eq!(values, ["2", "2", "3", "2", "3"]);
    assert_eq!(
        (&nodes(&header)[0]["id"], labels(nodes(&header)[0])),
        (&json!(2), vec!["2".into()])
    );
}
