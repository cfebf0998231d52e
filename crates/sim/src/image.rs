//! Everything on a simulated disk at one moment, and what a power cut makes of it.

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::Arc;

use fastrand::Rng;
use xxhash_rust::xxh3::Xxh3Default;

use crate::content::{Content, Survival};

/// The files and folders of a disk, with what is not yet synced. It is cheap to clone.
#[derive(Clone, Default)]
pub struct Image {
    pub(crate) contents: Vec<Content>,
    cached: Names,
    durable: Names,
    unsynced: Vec<Relink>,
}

/// Paths are kept as text, which compares far faster than their components.
type Names = BTreeMap<Arc<str>, Node>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Node {
    Folder,
    /// A position in [`Image::contents`].
    File(usize),
}

/// A creation, removal or rename within one folder. It happens whole or not at all.
#[derive(Clone)]
struct Relink {
    from: Option<Arc<str>>,
    to: Option<Arc<str>>,
    node: Node,
}

impl Image {
    /// One of the states in which a power cut could leave the disk.
    ///
    /// Each unsynced write is kept, dropped or torn at sector bounds, in any order. Each unsynced
    /// creation, rename or removal is kept or undone.
    #[must_use]
    pub fn cut_power(&self, rng: &mut Rng) -> Image {
        let mut names = self.durable.clone();
        let kept = Survival::pick(rng).change;
        for relink in self.unsynced.iter().filter(|_| rng.f32() < kept) {
            relink.apply(&mut names);
        }
        let mut after = Image::default();
        // A folder sorts before what is in it.
        for (path, mut node) in names {
            if after.find(parent(&path)).ok() != Some(Node::Folder) {
                continue;
            }
            if let Node::File(file) = node {
                let bytes = self.contents[file].surviving(Survival::pick(rng), rng);
                node = Node::File(after.add(Content::durable(bytes)));
            }
            after.cached.insert(path, node);
        }
        after.durable = after.cached.clone();
        after
    }

    /// A hash of all the names and bytes that a program would see.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = Xxh3Default::new();
        self.cached.keys().for_each(|path| (path, self.file(path)).hash(&mut hasher));
        hasher.finish()
    }

    /// The paths of the files, in order.
    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.cached.iter().filter(|(_, node)| **node != Node::Folder).map(|(path, _)| &**path)
    }

    /// The bytes of a file.
    pub fn file(&self, path: &str) -> Option<&[u8]> {
        Some(&self.content(path)?.cached)
    }

    /// The bytes of a file as they were at its last sync.
    pub fn synced_file(&self, path: &str) -> Option<&[u8]> {
        Some(&self.content(path)?.durable)
    }

    fn content(&self, path: &str) -> Option<&Content> {
        match self.cached.get(path)? {
            Node::File(file) => Some(&self.contents[*file]),
            Node::Folder => None,
        }
    }

    /// A copy in which a file has other bytes, or is gone.
    #[must_use]
    pub fn with_file(&self, path: &str, bytes: Option<&[u8]>) -> Image {
        let mut image = self.clone();
        let file = bytes.map(|bytes| image.add(Content::durable(bytes.to_vec().into())));
        for names in [&mut image.cached, &mut image.durable] {
            names.remove(path);
            names.extend(file.map(|file| (path.into(), Node::File(file))));
        }
        image
    }

    pub(crate) fn add(&mut self, content: Content) -> usize {
        self.contents.push(content);
        self.contents.len() - 1
    }

    pub(crate) fn find(&self, path: &str) -> io::Result<Node> {
        let root = (path == ".").then_some(Node::Folder);
        root.or_else(|| self.cached.get(path).copied()).ok_or(ErrorKind::NotFound.into())
    }

    pub(crate) fn check_folder(&self, path: &str) -> io::Result<()> {
        match self.find(path)? {
            Node::Folder => Ok(()),
            Node::File(_) => Err(ErrorKind::NotADirectory.into()),
        }
    }

    pub(crate) fn create(&mut self, path: &str, node: Node) -> io::Result<()> {
        self.check_folder(parent(path))?;
        if self.find(path).is_ok() {
            return Err(ErrorKind::AlreadyExists.into());
        }
        self.relink(Relink { from: None, to: Some(path.into()), node });
        Ok(())
    }

    /// Renames a file, or removes it if it has nowhere to go.
    pub(crate) fn rename(&mut self, from: &str, to: Option<&str>) -> io::Result<()> {
        let node = self.find(from)?;
        self.relink(Relink { from: Some(from.into()), to: to.map(Arc::from), node });
        Ok(())
    }

    pub(crate) fn list(&self, folder: &str) -> impl Iterator<Item = &Path> {
        self.cached.keys().filter(move |path| parent(path) == folder).map(|path| Path::new(&**path))
    }

    pub(crate) fn sync_folder(&mut self, folder: &str) {
        let inside = |relink: &mut Relink| {
            relink.from.iter().chain(&relink.to).any(|path| parent(path) == folder)
        };
        for relink in self.unsynced.extract_if(.., inside) {
            relink.apply(&mut self.durable);
        }
    }

    fn relink(&mut self, relink: Relink) {
        relink.apply(&mut self.cached);
        self.unsynced.push(relink);
    }
}

impl Relink {
    fn apply(&self, names: &mut Names) {
        if let Some(from) = &self.from {
            names.remove(from);
        }
        names.extend(self.to.clone().map(|to| (to, self.node)));
    }
}

fn parent(path: &str) -> &str {
    path.rsplit_once('/').map_or(".", |(parent, _)| parent)
}
