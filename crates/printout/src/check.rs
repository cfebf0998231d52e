//! The rules of a B+ tree, as far as its print shows them.
//!
//! A course allows lazy deletion, and a key whose RIDs fill several leaves. So an empty leaf, or a key
//! on the left of its own separator, breaks no rule. Either earns a note, since it is often a slip.

use std::collections::{BTreeMap, HashMap};
use std::fmt;

use crate::key::{Ordinal, excerpt, parse_entry, shows_order};
use crate::{Key, KeyType, Node, Rid, Tree};

/// What the print does not say of its tree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rules {
    /// If this is not given, keys are numbers if all read so, unless the tree is in order only as text.
    pub key_type: Option<KeyType>,
    /// The most keys in a node. If this is not given, fill is not checked.
    pub node_keys: Option<usize>,
}

impl Rules {
    /// A type that is given orders any key, whatever it looks like.
    fn can_order(self, key: &Key) -> bool {
        self.key_type.is_some() || shows_order(key)
    }
}

/// A rule that a node can break. It displays as a sentence that states it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "`Display` states each")]
pub enum Rule {
    Children,
    Depth,
    Type,
    Order,
    Bounds,
    Rids,
    Repeat,
    Fill,
}

/// A fault or a note. A node has at most one fault for each rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    /// The [number](Node::number) of the node.
    pub node: u32,
    /// The way to it from the root, and its line.
    pub place: String,
    /// What was seen there.
    pub detail: String,
    /// The rule that this breaks. A note has none.
    pub rule: Option<Rule>,
}

/// What a check found, in pre-order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    /// The type by which the keys were ordered.
    pub key_type: KeyType,
    /// The rules that are broken. A sound tree has none.
    pub faults: Vec<Finding>,
    /// What is allowed, but doubtful. Each kind is noted where it first occurs.
    pub notes: Vec<Finding>,
}

impl Tree {
    /// Checks every node against every [`Rule`].
    pub fn check(&self, rules: Rules) -> Report {
        let check = |key_type| Checker::run(self, key_type, rules);
        let fits = |key_type: &KeyType| self.keys().all(|key| key_type.ordinal(key).is_some());
        let guess = || [KeyType::Int, KeyType::Real].into_iter().find(fits);
        let report = check(rules.key_type.or_else(guess).unwrap_or(KeyType::Text));
        if rules.key_type.is_some() || report.key_type == KeyType::Text || report.is_in_order() {
            return report;
        }
        let mut as_text = check(KeyType::Text);
        let detail = "the keys are in order as text, but not as numbers".into();
        let place = place(&self.root, &[]);
        as_text.notes.insert(0, Finding { node: self.root.number, place, detail, rule: None });
        if as_text.is_in_order() { as_text } else { report }
    }

    /// The depth of most leaves, so that the odd ones get the blame.
    fn leaf_depth(&self) -> usize {
        let mut leaves = BTreeMap::new();
        for (_, depth) in self.nodes().filter(|(node, _)| node.is_leaf()) {
            *leaves.entry(depth).or_insert(0_usize) += 1;
        }
        leaves.into_iter().max_by_key(|&(_, count)| count).map_or(0, |(depth, _)| depth)
    }
}

impl Report {
    fn is_in_order(&self) -> bool {
        !self.faults.iter().any(|fault| matches!(fault.rule, Some(Rule::Order | Rule::Bounds)))
    }
}

/// A key with its place in the order, and the number of its node.
#[derive(Clone, Copy)]
struct Placed<'t> {
    ordinal: Ordinal<'t>,
    key: &'t Key,
    node: u32,
}

/// The separators on the left and on the right of a subtree.
type Fences<'t> = [Option<Placed<'t>>; 2];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Doubt {
    EmptyLeaf,
    LeftOfSeparator,
    SeparatorWithRids,
    NoRids,
    UnknownOrder,
}

struct Checker<'t> {
    report: Report,
    rules: Rules,
    leaf_depth: usize,
    /// Whether any key has a list of RIDs. A tree that is drawn on paper has none.
    has_rids: bool,
    /// The slots that lead from the root to the current node.
    path: Vec<usize>,
    /// The node in which each entry was met.
    entries: HashMap<(Ordinal<'t>, Rid), u32>,
    noted: Vec<Doubt>,
}

impl<'t> Checker<'t> {
    fn run(tree: &'t Tree, key_type: KeyType, rules: Rules) -> Report {
        let mut checker = Checker {
            report: Report { key_type, faults: Vec::new(), notes: Vec::new() },
            rules,
            leaf_depth: tree.leaf_depth(),
            has_rids: tree.keys().any(|key| key.rids.is_some()),
            path: Vec::new(),
            entries: HashMap::new(),
            noted: Vec::new(),
        };
        checker.subtree(&tree.root, [None, None]);
        checker.report
    }

    fn subtree(&mut self, node: &'t Node, [low, high]: Fences<'t>) {
        let (key_type, rules) = (self.report.key_type, self.rules);
        let placed = |key| {
            let ordinal = key_type.ordinal(key).filter(|_| rules.can_order(key))?;
            Some(Placed { ordinal, key, node: node.number })
        };
        let keys: Vec<_> = node.keys.iter().filter_map(placed).collect();
        let stranger = node.keys.iter().find(|key| key_type.ordinal(key).is_none());
        let mistyped = stranger.map(|key| format!("key {} is no {key_type}", excerpt(&key.text)));
        let faults = [
            (Rule::Children, miscounted(node)),
            (Rule::Depth, self.misplaced(node)),
            (Rule::Type, mistyped),
            (Rule::Order, self.disordered(node, &keys)),
            (Rule::Bounds, out_of_bounds(&keys, [low, high])),
            (Rule::Rids, self.without_rid(node)),
            (Rule::Repeat, self.repeated(&keys)),
            (Rule::Fill, self.ill_filled(node)),
        ];
        for (rule, detail) in faults {
            self.report.faults.extend(self.finding(node, detail, Some(rule)));
        }
        self.note_doubts(node);

        for (slot, child) in node.children.iter().enumerate() {
            let separator = |at: usize| placed(node.keys.get(at)?);
            let (left, right) = (slot.checked_sub(1).and_then(separator), separator(slot));
            let tightest = [
                low.into_iter().chain(left).max_by_key(|fence| fence.ordinal),
                right.into_iter().chain(high).min_by_key(|fence| fence.ordinal),
            ];
            self.path.push(slot);
            self.subtree(child, tightest);
            self.path.pop();
        }
    }

    fn misplaced(&self, node: &Node) -> Option<String> {
        let (depth, usual) = (self.path.len(), self.leaf_depth);
        (node.is_leaf() && depth != usual)
            .then(|| format!("this leaf is at depth {depth}, and others are at depth {usual}"))
    }

    fn disordered(&self, node: &Node, keys: &[Placed<'_>]) -> Option<String> {
        // Separators repeat where one key fills several leaves.
        let may_repeat = !node.is_leaf() || self.report.key_type == KeyType::Real;
        keys.array_windows().find_map(|[before, after]| {
            if after.ordinal < before.ordinal {
                Some(format!("key {after} comes after {before}"))
            } else {
                (after.ordinal == before.ordinal && !may_repeat)
                    .then(|| format!("key {after} is listed twice"))
            }
        })
    }

    fn without_rid(&self, node: &Node) -> Option<String> {
        let bare = node.keys.iter().find(|key| key.rids.as_ref().is_none_or(Vec::is_empty));
        let key = bare.filter(|_| node.is_leaf() && self.has_rids)?;
        Some(format!("key {} has no RID", excerpt(&key.text)))
    }

    fn repeated(&mut self, keys: &[Placed<'t>]) -> Option<String> {
        let mut first = None;
        for placed in keys {
            for &rid in placed.key.rids.iter().flatten() {
                if let Some(other) = self.entries.insert((placed.ordinal, rid), placed.node) {
                    first.get_or_insert_with(|| {
                        format!("key {placed} has the RID {rid} already in node {other}")
                    });
                }
            }
        }
        first
    }

    /// Trees differ in whether a key with several RIDs counts once, so either way of counting passes.
    fn ill_filled(&self, node: &Node) -> Option<String> {
        let (most, keys) = (self.rules.node_keys?, node.keys.len());
        let least = if self.path.is_empty() { 0 } else { most / 2 };
        (keys > most || node.entries() < least)
            .then(|| format!("it has {}, not {least} to {most}", counted(keys, "key", "keys")))
    }

    fn note_doubts(&mut self, node: &Node) {
        let is_empty = node.is_leaf() && node.keys.is_empty() && !self.path.is_empty();
        let empty = "this leaf is empty, which only lazy deletion allows";
        let bare = "no key has a list of RIDs, as in \"key:[(page,slot)]\"";
        let is_bare = node.is_leaf() && !node.keys.is_empty() && !self.has_rids;
        let with_rids =
            node.keys.iter().find(|key| !node.is_leaf() && parse_entry(&key.text).is_some());
        let with_rids = with_rids.map(|key| {
            format!("separator {} is all taken as its key, so print no RIDs", excerpt(&key.text))
        });
        let unordered = node.keys.iter().find(|key| !self.rules.can_order(key)).map(|key| {
            let key = excerpt(&key.text);
            format!("keys such as {key} do not show their order, so it was not checked for them")
        });
        let doubts = [
            (Doubt::UnknownOrder, unordered),
            (Doubt::EmptyLeaf, is_empty.then(|| empty.into())),
            (Doubt::NoRids, is_bare.then(|| bare.into())),
            (Doubt::SeparatorWithRids, with_rids),
            (Doubt::LeftOfSeparator, left_of_separator(node)),
        ];
        for (doubt, detail) in doubts {
            if detail.is_some() && !self.noted.contains(&doubt) {
                self.noted.push(doubt);
                self.report.notes.extend(self.finding(node, detail, None));
            }
        }
    }

    fn finding(&self, node: &Node, detail: Option<String>, rule: Option<Rule>) -> Option<Finding> {
        Some(Finding { node: node.number, detail: detail?, place: place(node, &self.path), rule })
    }
}

fn miscounted(node: &Node) -> Option<String> {
    let (keys, children) = (node.keys.len(), node.children.len());
    (!node.is_leaf() && (keys == 0 || children != keys + 1)).then(|| {
        let children = counted(children, "child", "children");
        format!("it has {} and {children}", counted(keys, "key", "keys"))
    })
}

fn out_of_bounds(keys: &[Placed<'_>], [low, high]: Fences<'_>) -> Option<String> {
    keys.iter().find_map(|key| {
        let below = low.filter(|low| key.ordinal < low.ordinal).map(|low| ("less", low));
        let above = high.filter(|high| key.ordinal > high.ordinal).map(|high| ("greater", high));
        let (way, fence) = below.or(above)?;
        Some(format!("key {key} is {way} than {fence} in node {}", fence.node))
    })
}

fn left_of_separator(node: &Node) -> Option<String> {
    let at = (0..node.keys.len()).find(|&at| node.has_key_left_of_separator(at))?;
    Some(format!(
        "key {} is also on the left of its separator, so a search for it must go left",
        excerpt(&node.keys[at].text)
    ))
}

fn place(node: &Node, path: &[usize]) -> String {
    let steps: String = path.iter().map(|slot| format!(".children[{slot}]")).collect();
    format!("root{steps}, line {}", node.line)
}

fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

impl fmt::Display for Placed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&excerpt(&self.key.text))
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Rule::Children => "a branch has at least one key, and one more child than keys",
            Rule::Depth => "all leaves are at one depth",
            Rule::Type => "all keys are of one type",
            Rule::Order => "a node's keys are in ascending order",
            Rule::Bounds => "a subtree's keys lie between the separators beside it",
            Rule::Rids => "a leaf lists each key with its RIDs",
            Rule::Repeat => "a tree holds each entry once",
            Rule::Fill => "no node is over full, and none but the root under half full",
        })
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "node {} ({}): {}", self.node, self.place, self.detail)?;
        self.rule.map_or(Ok(()), |rule| write!(f, "; {rule}"))
    }
}
