//! The B+ tree for keys whose type is known only when the program runs.

use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::path::{Path, PathBuf};

use bufmgr::{OwnedPage, UnloggedFile};
use ix::internal::{DetachedRange, LeafRef};
use ix::{Encoded, Index, IndexOptions, Inspector, JsonStyle, KeyType};
use pf::{Counters, PageNo};
use rbf::Rid;

use crate::handle::Handle;
use crate::{CompOp, Result, Scan, Value};

/// What an index keeps in its hidden header. Reading it counts as no page access.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TreeInfo {
    /// The pages read, written and appended since the file was created.
    pub counters: Counters,
    /// The root's page.
    pub root: PageNo,
    /// The number of levels: 1 for a lone leaf, even an empty one.
    pub height: usize,
}

/// `<relation>.<number>`, as two of the courses name an index.
pub(crate) fn numbered_path(relation: &Path, number: u32) -> PathBuf {
    let mut name = relation.as_os_str().to_owned();
    name.push(format!(".{number}"));
    name.into()
}

/// Makes an empty file an index.
pub(crate) fn plant(pages: &UnloggedFile, options: IndexOptions, key_type: KeyType) -> Result<()> {
    options.key_type(key_type).create::<Encoded, _>(pages)?;
    // No course asks for the number of entries, and keeping it would change the header at each call.
    ix::internal::stop_counting(pages);
    Ok(())
}

/// Gives an empty index the type of the key that it is about to get.
pub(crate) fn retype(pages: &UnloggedFile, key: &Value) -> Result<()> {
    Ok(ix::internal::retype(pages, key.key_type()?)?)
}

pub(crate) fn insert(pages: &UnloggedFile, key: &Value, rid: Rid) -> Result<()> {
    let index = Index::<Encoded, _>::open(pages)?;
    Ok(index.insert(&key.to_key(index.key_type())?, rid)?)
}

pub(crate) fn delete(pages: &UnloggedFile, key: &Value, rid: Rid) -> Result<()> {
    let index = Index::<Encoded, _>::open(pages)?;
    Ok(index.delete(&key.to_key(index.key_type())?, rid)?)
}

/// The first RID of a key.
pub(crate) fn get(pages: &UnloggedFile, key: &Value) -> Result<Option<Rid>> {
    let index = Index::<Encoded, _>::open(pages)?;
    Ok(index.get(&key.to_key(index.key_type())?)?)
}

pub(crate) fn is_empty(pages: &UnloggedFile) -> Result<bool> {
    let tree = Inspector::open(pages)?;
    Ok(tree.height() == 1 && tree.node(tree.root())?.keys.is_empty())
}

pub(crate) fn root(pages: &UnloggedFile) -> Result<PageNo> {
    Ok(Inspector::open(pages)?.root())
}

pub(crate) fn key_type(file: &Handle) -> Result<KeyType> {
    Ok(Inspector::open(&*file.lock())?.key_type())
}

pub(crate) fn info(file: &Handle) -> Result<TreeInfo> {
    let pages = file.lock();
    let tree = Inspector::open(&*pages)?;
    Ok(TreeInfo { counters: pages.counters(), root: tree.root(), height: tree.height() })
}

/// The tree in CS222's JSON form, without a final newline.
pub(crate) fn json(file: &Handle) -> Result<String> {
    let mut json = Vec::new();
    file.read(|pages| Inspector::open(&*pages)?.write_json(&mut json, JsonStyle::Ascii))?;
    Ok(String::from_utf8_lossy(json.trim_ascii_end()).into_owned())
}

/// Which entries a scan gives, and how it gets to them.
#[derive(Debug)]
pub(crate) struct Search<'a> {
    low: Bound<&'a Value>,
    high: Bound<&'a Value>,
    except: Option<Value>,
    leftwards: bool,
    pins_leaf: bool,
}

impl<'a> Search<'a> {
    pub fn between(low: Bound<&'a Value>, high: Bound<&'a Value>) -> Self {
        Search { low, high, except: None, leftwards: false, pins_leaf: false }
    }

    /// The keys for which "key op value" holds.
    pub fn comparing(op: CompOp, value: &'a Value) -> Self {
        match op {
            CompOp::Eq => Search::between(Included(value), Included(value)),
            CompOp::Lt => Search::between(Unbounded, Excluded(value)),
            CompOp::Le => Search::between(Unbounded, Included(value)),
            CompOp::Gt => Search::between(Excluded(value), Unbounded),
            CompOp::Ge => Search::between(Included(value), Unbounded),
            CompOp::NoOp => Search::between(Unbounded, Unbounded),
            CompOp::Ne => {
                Search { except: Some(value.clone()), ..Search::between(Unbounded, Unbounded) }
            }
        }
    }

    pub fn leftwards(self, leftwards: bool) -> Self {
        Search { leftwards, ..self }
    }

    /// Keeps the current leaf pinned in its pool, and not as a copy.
    pub fn pinning_leaf(self) -> Self {
        Search { pins_leaf: true, ..self }
    }

    pub fn start(self, file: &Handle) -> Result<Scan<(Value, Rid)>> {
        if self.pins_leaf {
            self.start_with::<OwnedPage>(file)
        } else {
            self.start_with::<Box<[u8]>>(file)
        }
    }

    /// Starts a scan that keeps its leaf as an `R`.
    fn start_with<R: LeafRef + Send + 'static>(self, file: &Handle) -> Result<Scan<(Value, Rid)>> {
        let Search { low, high, except, leftwards, .. } = self;
        let pages = file.lock();
        let index = Index::<Encoded, _>::open(&*pages)?;
        let key_type = index.key_type();
        let except = except.map(|value| value.to_key(key_type).map(Vec::from)).transpose()?;
        let encode = |bound| -> Result<_> {
            Ok(match bound {
                Included(value) => Included(Value::to_key(value, key_type)?),
                Excluded(value) => Excluded(Value::to_key(value, key_type)?),
                Unbounded => Unbounded,
            })
        };
        let (low, high) = (encode(low)?, encode(high)?);
        let bounds = (low.as_ref().map(|key| &**key), high.as_ref().map(|key| &**key));
        let mut range = DetachedRange::<R>::new(&index, bounds);
        Ok(Scan::new(file, move |pages| {
            while let Some((key, rid)) = range.next_entry(pages, leftwards)? {
                if except.as_deref() != Some(key) {
                    return Ok(Some((Value::from_key(key_type.decode(key))?, rid)));
                }
            }
            Ok(None)
        }))
    }
}
