//! Looking at the nodes of an index or a map, whatever its types.

pub mod json;

use std::fmt;

use bufmgr::{PageNo, ReadPages};
use rbf::Rid;

use crate::map::payload::{Chain, TAG_LEN};
use crate::node::Node;
use crate::node::layout::Layout;
use crate::node::rule::Rule;
use crate::node::slotted::Slotted;
use crate::node::unpacked::Unpacked;
use crate::tree::Tree;
use crate::tree::meta::{self, Definition};
use crate::tree::verify::UsedPages;
use crate::{DataType, Error, KeyType, KeyValue, Profile, Result};

/// Shows, measures and verifies an index or a map, of any types.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let store = bufmgr::Store::create(folder.path())?;
/// # let tx = store.begin_write()?;
/// # let file = tx.create_file("letters", 4096)?;
/// let index = ix::IndexOptions::new().node_keys(2).create::<str, _>(&file)?;
/// for letter in ["a", "b", "c"] {
///     index.insert(letter, ix::Rid::MIN)?;
/// }
/// let inspector = ix::Inspector::open(&file)?;
/// let root = inspector.node(inspector.root())?;
/// assert_eq!((root.keys[0].to_string(), root.children.len()), ("b".into(), 2));
/// assert!(inspector.verify().is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Inspector<P> {
    pages: P,
    definition: Definition,
    key_type: KeyType,
    map_types: Option<[DataType; 2]>,
}

/// A copy of one node.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NodeInfo {
    /// Its page.
    pub page: PageNo,
    /// 0 for a leaf, 1 for a leaf's parent, and so on.
    pub level: usize,
    /// A leaf's keys, or a branch's separators. Those of a map are bytes, for [`DataType::decode_start`].
    pub keys: Vec<KeyValue>,
    /// The RID of each key. A separator has the least RID unless it divides a run of duplicates.
    /// A map has none.
    pub rids: Vec<Rid>,
    /// A branch's children, one more than its keys. A separator belongs to the child on its right.
    pub children: Vec<PageNo>,
    /// The leaf before this leaf.
    pub previous: Option<PageNo>,
    /// The leaf after this leaf.
    pub next: Option<PageNo>,
    /// How full it is, from 0 to 1: in bytes, or in keys if a node holds a fixed number.
    pub fill: f64,
}

/// The size of an index or a map.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct IndexStats {
    /// Entries in the leaves.
    pub entries: u64,
    /// Levels of the tree.
    pub height: usize,
    /// Pages that are leaves.
    pub leaves: u32,
    /// Pages that are branches.
    pub branches: u32,
    /// Pages that hold the large values of a map.
    pub overflow_pages: u32,
    /// Pages that wait to be used again.
    pub free_pages: u32,
    /// The mean [`fill`](NodeInfo::fill) of the leaves.
    pub fill: f64,
    /// The size of the file, with its header.
    pub bytes: u64,
}

impl<P: ReadPages> Inspector<P> {
    /// Opens the index or the map in a file. This reads no page.
    ///
    /// # Errors
    /// [`Error::Storage`] if the file is neither, or is damaged.
    pub fn open(pages: P) -> Result<Self> {
        let definition = Definition::read(&pages)?;
        let key_type = KeyType::of(definition, &pages)?;
        let map_types = definition.has_values.then(|| DataType::read(&pages)).transpose()?;
        Ok(Inspector { pages, definition, key_type, map_types })
    }

    pub(crate) fn of_index(pages: P, definition: Definition, key_type: KeyType) -> Self {
        Inspector { pages, definition, key_type, map_types: None }
    }

    pub(crate) fn of_map(pages: P, definition: Definition, types: [DataType; 2]) -> Self {
        Inspector { pages, definition, key_type: KeyType::Bytes, map_types: Some(types) }
    }

    /// The file that holds the index.
    pub fn pages(&self) -> &P {
        &self.pages
    }

    /// The type of the keys. To its tree, those of a map are bytes.
    pub fn key_type(&self) -> KeyType {
        self.key_type
    }

    /// The types of the keys and of the values, if this is a map.
    pub fn map_types(&self) -> Option<&[DataType; 2]> {
        self.map_types.as_ref()
    }

    /// The rules for the tree's shape.
    pub fn profile(&self) -> Profile {
        self.definition.profile
    }

    /// The most keys in a node, if that was fixed when the index was created.
    pub fn node_keys(&self) -> Option<usize> {
        self.definition.node_keys
    }

    /// Whether a key can have only one RID.
    pub fn is_unique(&self) -> bool {
        self.definition.unique
    }

    /// The number of entries, as [`Index::len`](crate::Index::len) gives it.
    pub fn len(&self) -> u64 {
        self.tree().map_or(0, |tree| tree.len())
    }

    /// Whether there is no entry.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of levels.
    pub fn height(&self) -> usize {
        meta::height(&self.pages)
    }

    /// The root's page.
    pub fn root(&self) -> PageNo {
        meta::root(&self.pages).0
    }

    /// Reads the node on a page. To walk the whole tree, [`visit`](Self::visit) is safer: in a
    /// damaged file, children may form a cycle.
    ///
    /// # Errors
    /// [`Error::Storage`] if the page is no node.
    pub fn node(&self, page: PageNo) -> Result<NodeInfo> {
        let (tree, page) = (self.tree()?, self.pages.read(page)?);
        let level = Node::level_of(&page);
        Ok(self.describe(&tree, &tree.unpack(page, level)?))
    }

    /// Calls `visitor` with every node in pre-order: a branch, then its children from the left.
    ///
    /// # Errors
    /// The visitor's first, or [`Error::Storage`] if a page cannot be read, or is damaged.
    pub fn visit<E: From<Error>>(
        &self,
        mut visitor: impl FnMut(NodeInfo) -> Result<(), E>,
    ) -> Result<(), E> {
        let tree = self.tree()?;
        tree.nodes().try_for_each(|node| visitor(self.describe(&tree, &node.map_err(Error::from)?)))
    }

    /// Measures the index. This reads every node.
    ///
    /// # Errors
    /// [`Error::Storage`] if a page cannot be read, or is damaged.
    pub fn stats(&self) -> Result<IndexStats> {
        let mut stats = IndexStats { height: self.height(), ..IndexStats::default() };
        let tree = self.tree()?;
        for node in tree.nodes() {
            let node = node?;
            if !node.is_leaf() {
                stats.branches += 1;
                continue;
            }
            stats.leaves += 1;
            stats.entries += node.len() as u64;
            stats.fill += tree.policy.fill(&node);
            for entry in node.entries().filter(|_| self.map_types.is_some()) {
                let chain =
                    Chain::of(entry.payload).map_err(|rule| rule.broken(&self.pages, node.page))?;
                let pages = chain.map_or(0, |chain| chain.page_count(&self.pages));
                stats.overflow_pages = stats.overflow_pages.saturating_add(pages);
            }
        }
        let page_count = self.pages.page_count();
        stats.fill /= f64::from(stats.leaves);
        stats.free_pages =
            (page_count - stats.leaves - stats.branches).saturating_sub(stats.overflow_pages);
        stats.bytes = (u64::from(page_count) + 1) * self.pages.page_size() as u64;
        Ok(stats)
    }

    /// Checks every invariant of the tree, and returns each fault. A sound index has none.
    pub fn verify(&self) -> Vec<Error> {
        let check_leaf = |leaf: &Unpacked, used: &mut UsedPages| match &self.map_types {
            Some(types) => self.check_pairs(leaf, types, used),
            None if leaf.entries().all(|entry| self.key_type.admits(entry.key)) => Ok(()),
            None => Err(Rule::Key.broken(&self.pages, leaf.page)),
        };
        match self.tree() {
            Ok(tree) => tree.verify(check_leaf).into_iter().map(Error::from).collect(),
            Err(fault) => vec![fault],
        }
    }

    fn tree(&self) -> Result<Tree<dyn Layout, &P>> {
        let layout =
            if self.definition.has_values { &Slotted::<true> } else { self.key_type.layout() };
        Ok(Tree::open(&self.pages, layout, self.definition)?)
    }

    fn describe(&self, tree: &Tree<dyn Layout, &P>, node: &Unpacked) -> NodeInfo {
        let rids = node.entries().map(|entry| Rid::from_bits(tree.layout.position(entry).tiebreak));
        NodeInfo {
            page: node.page,
            level: node.level.into(),
            keys: node.entries().map(|entry| self.key_type.decode(entry.key)).collect(),
            rids: if self.map_types.is_some() { Vec::new() } else { rids.collect() },
            children: node.children().collect(),
            previous: node.left.filter(|_| node.is_leaf()),
            next: node.right,
            fill: tree.policy.fill(node),
        }
    }

    /// Checks that the entries of a map's leaf are of its types, and follows their overflow pages.
    fn check_pairs(
        &self,
        leaf: &Unpacked,
        [key_type, value_type]: &[DataType; 2],
        used: &mut UsedPages,
    ) -> bufmgr::Result<()> {
        let broken = |rule: Rule| rule.broken(&self.pages, leaf.page);
        // Any bytes are a value of these types, so a large one need not be put together.
        let is_opaque = matches!(value_type, DataType::Bytes | DataType::Serde(_));
        for entry in leaf.entries() {
            key_type.decode(entry.key).ok_or_else(|| broken(Rule::Key))?;
            let mut value = Vec::new();
            match Chain::of(entry.payload).map_err(broken)? {
                None => value.extend_from_slice(&entry.payload[TAG_LEN..]),
                Some(chain) => chain.visit(&self.pages, |page, part| {
                    value.extend_from_slice(if is_opaque { &[] } else { part });
                    used.add(&self.pages, page)
                })?,
            }
            value_type.decode(&value).ok_or_else(|| broken(Rule::Value))?;
        }
        Ok(())
    }
}

impl<P: ReadPages> fmt::Debug for Inspector<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Inspector").field(&self.pages.path()).finish()
    }
}
