//! Pins. Each is a guard: it gives the page's body, and unpins when it is dropped.

use std::fmt;
use std::ops::{Deref, DerefMut};

use pf::PageNo;

use crate::pool::frame::{Exclusive, Owned, Shared};

/// A page pinned for reading. Its bytes never change: a writer that finds it pinned takes a copy.
pub struct Page<'a> {
    pub(crate) frame: Shared<'a>,
    pub(crate) number: PageNo,
    pub(crate) body_len: usize,
}

/// A page pinned for writing, and so dirty. While it lives, nothing else can pin the page.
pub struct PageMut<'a> {
    pub(crate) frame: Exclusive<'a>,
    pub(crate) number: PageNo,
    pub(crate) body_len: usize,
}

/// A [`Page`] that borrows nothing, for a cursor to keep between calls.
pub struct OwnedPage {
    frame: Owned<false>,
    number: PageNo,
    body_len: usize,
}

/// A writable pin that borrows nothing, and whose bytes stay at one address.
///
/// See [`UnloggedFile::pin`](crate::UnloggedFile::pin).
pub struct OwnedPageMut {
    pub(crate) frame: Owned<true>,
    pub(crate) number: PageNo,
    pub(crate) body_len: usize,
}

impl Page<'_> {
    /// Keeps the pin beyond the borrow of its file.
    #[inline]
    pub fn into_owned(self) -> OwnedPage {
        OwnedPage { frame: self.frame.into_owned(), number: self.number, body_len: self.body_len }
    }
}

macro_rules! readable {
    ($($pin:ty => |$page:ident| $bytes:expr;)*) => {$(
        impl $pin {
            /// The number of the page in its file.
            #[inline]
            pub fn number(&self) -> PageNo {
                self.number
            }
        }

        impl Deref for $pin {
            type Target = [u8];

            #[inline]
            fn deref(&self) -> &[u8] {
                let $page = self;
                &$bytes[..self.body_len]
            }
        }

        impl fmt::Debug for $pin {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "pin of page {}", self.number)
            }
        }
    )*};
}

readable! {
    Page<'_> => |page| page.frame;
    PageMut<'_> => |page| page.frame;
    OwnedPage => |page| page.frame.bytes();
    OwnedPageMut => |page| page.frame.bytes();
}

impl DerefMut for PageMut<'_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.frame[..self.body_len]
    }
}

impl DerefMut for OwnedPageMut {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.frame.bytes_mut()[..self.body_len]
    }
}
