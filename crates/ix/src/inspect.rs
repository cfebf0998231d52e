//! Looking at the nodes of an index, whatever its key type.

use std::fmt;

use bufmgr::{PageNo, ReadPages};
use rbf::Rid;

use crate::error::Rule;
use crate::layout::{Bytes, Layout, Numbers};
use crate::meta::{self, Definition};
use crate::node::Node;
use crate::tree::Tree;
use crate::unpacked::Unpacked;
use crate::{Error, KeyType, KeyValue, Profile, Result};

/// Shows, measures and verifies an index of any key type.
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
    pub(crate) pages: P,
    pub(crate) definition: Definition,
}

/// A copy of one node.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NodeInfo {
    /// Its page.
    pub page: PageNo,
    /// 0 for a leaf, 1 for a leaf's parent, and so on.
    pub level: usize,
    /// A leaf's keys, or a branch's separators.
    pub keys: Vec<KeyValue>,
    /// The RID of each key. A separator has the least RID unless it divides a run of duplicates.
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

/// The size of an index.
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
    /// Pages that wait to be used again.
    pub free_pages: u32,
    /// The mean [`fill`](NodeInfo::fill) of the leaves.
    pub fill: f64,
    /// The size of the file, with its header.
    pub bytes: u64,
}

/// Evaluates `$body` with `$tree` as the inspector's tree, in whichever layout it has.
macro_rules! with_tree {
    ($inspector:expr, |$tree:ident| $body:expr) => {{
        let Inspector { pages, definition } = $inspector;
        match definition.key_type {
            KeyType::I32 | KeyType::F32 => {
                Tree::<Numbers<4>, _>::open(pages, *definition).and_then(|$tree| $body)
            }
            KeyType::I64 | KeyType::F64 => {
                Tree::<Numbers<8>, _>::open(pages, *definition).and_then(|$tree| $body)
            }
            KeyType::Bytes | KeyType::Text => {
                Tree::<Bytes, _>::open(pages, *definition).and_then(|$tree| $body)
            }
        }
    }};
}

impl<P: ReadPages> Inspector<P> {
    /// Opens the index in a file. This reads no page.
    ///
    /// # Errors
    /// [`Error::Storage`] if the file is no index or is damaged.
    pub fn open(pages: P) -> Result<Self> {
        Ok(Inspector { definition: Definition::read(&pages)?, pages })
    }

    /// The file that holds the index.
    pub fn pages(&self) -> &P {
        &self.pages
    }

    /// The type of the keys.
    pub fn key_type(&self) -> KeyType {
        self.definition.key_type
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
        with_tree!(self, |tree| Ok(tree.len())).unwrap_or(0)
    }

    /// Whether there is no entry.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of levels.
    pub fn height(&self) -> usize {
        usize::from(meta::root(&self.pages).1) + 1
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
        let page = self.pages.read(page)?;
        with_tree!(self, |tree| Ok(
            tree.describe(&tree.unpack_pinned(&page, Node::level_of(&page))?)
        ))
    }

    /// Calls `visitor` with every node in pre-order: a branch, then its children from the left.
    ///
    /// # Errors
    /// The visitor's first, or [`Error::Storage`] if a page cannot be read, or is damaged.
    pub fn visit<E: From<Error>>(
        &self,
        mut visitor: impl FnMut(NodeInfo) -> Result<(), E>,
    ) -> Result<(), E> {
        with_tree!(self, |tree| Ok(tree.each_node(|node| visitor(tree.describe(node)))))?
    }

    /// Measures the index. This reads every node.
    ///
    /// # Errors
    /// [`Error::Storage`] if a page cannot be read, or is damaged.
    pub fn stats(&self) -> Result<IndexStats> {
        let mut stats = IndexStats { height: self.height(), ..IndexStats::default() };
        with_tree!(self, |tree| tree.each_node(|node| {
            if node.is_leaf() {
                stats.leaves += 1;
                stats.entries += node.len() as u64;
                stats.fill += tree.fill(node);
            } else {
                stats.branches += 1;
            }
            Ok(())
        }))?;
        let page_count = self.pages.page_count();
        stats.fill /= f64::from(stats.leaves);
        stats.free_pages = page_count - stats.leaves - stats.branches;
        stats.bytes = (u64::from(page_count) + 1) * self.pages.page_size() as u64;
        Ok(stats)
    }

    /// Checks every invariant of the tree, and returns each fault. A sound index has none.
    pub fn verify(&self) -> Vec<Error> {
        with_tree!(self, |tree| Ok(tree.verify())).unwrap_or_else(|fault| vec![fault])
    }
}

impl<P: ReadPages> fmt::Debug for Inspector<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Inspector").field(&self.pages.path()).finish()
    }
}

impl<L: Layout, P: ReadPages> Tree<L, P> {
    /// The entries by the header's count or, if it keeps none, in the leaves that can be reached.
    pub fn len(&self) -> u64 {
        meta::len(&self.pages).unwrap_or_else(|| {
            let mut len = 0;
            let _ = self.each_node::<Error>(|node| {
                len += if node.is_leaf() { node.len() as u64 } else { 0 };
                Ok(())
            });
            len
        })
    }

    fn each_node<E: From<Error>>(
        &self,
        mut visitor: impl FnMut(&Unpacked) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut pending = vec![meta::root(&self.pages)];
        let mut budget = self.pages.page_count();
        while let Some((page, level)) = pending.pop() {
            let node = self.unpack(page, level)?;
            // Shared children could make a small file look endless.
            budget = budget.checked_sub(1).ok_or_else(|| Rule::Owner.broken(&self.pages, page))?;
            if !node.is_leaf() && node.left.is_none() {
                return Err(Rule::FirstChild.broken(&self.pages, page).into());
            }
            visitor(&node)?;
            pending.extend(node.children().rev().map(|child| (child, level - 1)));
        }
        Ok(())
    }

    fn describe(&self, node: &Unpacked) -> NodeInfo {
        let entries = || node.entries(0..node.len());
        NodeInfo {
            page: node.page,
            level: node.level.into(),
            keys: entries().map(|entry| self.value_of(entry.key)).collect(),
            rids: entries().map(|entry| entry.rid).collect(),
            children: node.children().collect(),
            previous: node.left.filter(|_| node.is_leaf()),
            next: node.right,
            fill: self.fill(node),
        }
    }

    fn fill(&self, node: &Unpacked) -> f64 {
        match self.policy.definition.node_keys {
            Some(keys) => node.len() as f64 / keys as f64,
            None => self.policy.size(node, 0..node.len()) as f64 / self.policy.room as f64,
        }
    }
}
