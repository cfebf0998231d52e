//! The B+ tree for keys whose type is known only when the program runs.

use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::path::{Path, PathBuf};

use bufmgr::{OwnedPage, UnloggedFile, WritePages};
use ix::{DetachedRange, Index, IndexOptions, Inspector, JsonStyle, Key, KeyType};
use pf::{Counters, PageNo};
use rbf::Rid;

use crate::handle::Handle;
use crate::{CompOp, ErrorKind, Result, Scan, Value};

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

/// A type of key that a [`Value`] can hold.
trait ValueKey: Key {
    fn lend(value: &Value) -> Result<Self::Ref<'_>>;

    fn lend_bound(bound: Bound<&Value>) -> Result<Bound<Self::Ref<'_>>> {
        Ok(match bound {
            Included(value) => Included(Self::lend(value)?),
            Excluded(value) => Excluded(Self::lend(value)?),
            Unbounded => Unbounded,
        })
    }
}

macro_rules! value_keys {
    ($($key:ty: $pattern:pat => $lent:expr,)*) => {$(
        impl ValueKey for $key {
            fn lend(value: &Value) -> Result<Self::Ref<'_>> {
                value.check_type(Self::TYPE)?;
                let $pattern = value else { unreachable!("the type has been checked") };
                Ok($lent)
            }
        }
    )*};
}

value_keys! {
    i32: Value::Int(key) => *key,
    f32: Value::Real(key) => *key,
    f64: Value::Double(key) => *key,
    [u8]: Value::Bytes(key) => key,
}

/// Evaluates `$body` with `$K` as the Rust type of such keys.
macro_rules! with_key {
    ($key_type:expr, |$K:ident| $body:expr) => {
        with_key!($key_type, $K, $body, I32 i32, F32 f32, F64 f64, Bytes [u8])
    };
    ($key_type:expr, $K:ident, $body:expr, $($variant:ident $key:ty),*) => {
        match $key_type {
            $(KeyType::$variant => {
                type $K = $key;
                $body
            })*
            _ => return Err(ErrorKind::OtherKind.into()),
        }
    };
}

/// `<relation>.<number>`, as two of the courses name an index.
pub(crate) fn numbered_path(relation: &Path, number: u32) -> PathBuf {
    let mut name = relation.as_os_str().to_owned();
    name.push(format!(".{number}"));
    name.into()
}

/// Makes an empty file an index.
pub(crate) fn plant(pages: &UnloggedFile, options: IndexOptions, key_type: KeyType) -> Result<()> {
    with_key!(key_type, |K| options.create::<K, _>(pages).map(drop))?;
    // No course asks for the number of entries, and keeping it would change the header at each call.
    pages.set_meta(ix::LEN_WORD, ix::UNCOUNTED);
    Ok(())
}

/// Gives an empty index the type of the key that it is about to get.
pub(crate) fn retype(pages: &UnloggedFile, key: &Value) -> Result<()> {
    with_key!(key.key_type()?, |K| Index::<K, _>::retype(pages).map(drop))?;
    Ok(())
}

pub(crate) fn insert(pages: &UnloggedFile, key: &Value, rid: Rid) -> Result<()> {
    with_key!(key.key_type()?, |K| Ok(Index::<K, _>::open(pages)?.insert(K::lend(key)?, rid)?))
}

pub(crate) fn delete(pages: &UnloggedFile, key: &Value, rid: Rid) -> Result<()> {
    with_key!(key.key_type()?, |K| Ok(Index::<K, _>::open(pages)?.delete(K::lend(key)?, rid)?))
}

/// The first RID of a key.
pub(crate) fn get(pages: &UnloggedFile, key: &Value) -> Result<Option<Rid>> {
    with_key!(key.key_type()?, |K| Ok(Index::<K, _>::open(pages)?.get(K::lend(key)?)?))
}

pub(crate) fn is_empty(pages: &UnloggedFile) -> Result<bool> {
    let tree = Inspector::open(pages)?;
    Ok(tree.height() == 1 && tree.node(tree.root())?.keys.is_empty())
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
        let Search { low, high, except, leftwards, pins_leaf } = self;
        let key_type = key_type(file)?;
        except.iter().try_for_each(|value| value.check_type(key_type))?;
        let is_wanted = move |key: &Value| {
            except.as_ref().is_none_or(|except| key.compare(except).is_some_and(|it| it.is_ne()))
        };
        macro_rules! scan_holding {
            ($leaf:ty) => {
                with_key!(key_type, |K| {
                    let bounds = (K::lend_bound(low)?, K::lend_bound(high)?);
                    let mut range = DetachedRange::<K, $leaf>::new(bounds);
                    Scan::new(file, move |pages| {
                        let index = Index::open(pages)?;
                        loop {
                            let entry = match leftwards {
                                true => range.next_back_entry(&index)?,
                                false => range.next_entry(&index)?,
                            };
                            let entry = entry.map(|(key, rid)| (Value::from(key), rid));
                            if entry.as_ref().is_none_or(|(key, _)| is_wanted(key)) {
                                return Ok(entry);
                            }
                        }
                    })
                })
            };
        }
        Ok(if pins_leaf { scan_holding!(OwnedPage) } else { scan_holding!(Box<[u8]>) })
    }
}
