//! Return codes. Each component has a hundred of them, positive for misuse and negative for faults
//! of the system. In RM and IX the first is the end of a scan, and the others follow [`ErrorKind`]'s
//! numbers. PF's are the course's own.

use crate::ErrorKind;

/// The code at the end of a walk over a file's pages.
pub const PF_EOF: i32 = 8;
/// The code at the end of a record scan.
pub const RM_EOF: i32 = Component::Rm as i32;
/// The code at the end of an index scan.
pub const IX_EOF: i32 = Component::Ix as i32;

/// A part of RedBase that returns codes.
///
/// ```
/// use courses::redbase::{Component, RecordManager, message};
///
/// let refused = RecordManager::open_file("no such folder/parts").unwrap_err();
/// let code = Component::Rm.code(refused.kind());
/// assert_eq!((code, message(code)), (108, "RM: there is no such file".into()));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Component {
    /// Paged files: codes from 1 to 100, and their negatives.
    Pf = 1,
    /// Record management: codes from 101 to 200, and their negatives.
    Rm = 101,
    /// Indexing: codes from 201 to 300, and their negatives.
    Ix = 201,
}

impl Component {
    /// The component's code for an error.
    pub fn code(self, kind: ErrorKind) -> i32 {
        if self == Component::Pf {
            return pf_code(kind);
        }
        let code = self as i32 + kind.number();
        if kind.is_system_fault() { -code } else { code }
    }
}

/// What PF's codes mean, from 1 upwards and from -1 downwards.
const PF_WARNINGS: [&str; 9] = [
    "a page is pinned",
    "the page is not in the pool",
    "there is no such page",
    "the handle is open already",
    "the handle is not open",
    "the page has been disposed of already",
    "the page is not pinned",
    "the file has no more pages",
    "the pool needs more frames than that",
];
const PF_ERRORS: [&str; 11] = [
    "there is no memory left",
    "every frame of the pool is pinned",
    "the file is damaged, or ends inside a page",
    "a page was written only in part",
    "the header is not that of a paged file",
    "the header was written only in part",
    "the new page is in the pool already",
    "the hash table has no such entry",
    "the hash table has that entry already",
    "the name is not valid",
    "the file exists already, is missing, or cannot be used",
];

fn pf_code(kind: ErrorKind) -> i32 {
    match kind {
        ErrorKind::PagePinned => 1,
        ErrorKind::PageNotInPool => 2,
        ErrorKind::NoSuchPage => 3,
        ErrorKind::AlreadyOpen => 4,
        ErrorKind::NotOpen => 5,
        ErrorKind::PageDisposed => 6,
        ErrorKind::PageNotPinned => 7,
        ErrorKind::PoolTooSmall => 9,
        ErrorKind::PoolExhausted => -2,
        ErrorKind::Damaged => -3,
        ErrorKind::OtherKind => -5,
        ErrorKind::BadArgument => -10,
        _ => -11,
    }
}

/// One line that explains a code, whatever the number.
pub fn message(code: i32) -> String {
    let pf_messages: &[&str] = if code > 0 { &PF_WARNINGS } else { &PF_ERRORS };
    if let Some(message) = pf_messages.get((code.unsigned_abs() as usize).wrapping_sub(1)) {
        return format!("PF: {message}");
    }
    let explain = |(component, name): (Component, &str)| {
        let number = code.checked_abs()? - component as i32;
        let kind = ErrorKind::from_number(number).filter(|&kind| component.code(kind) == code);
        let end = (code == component as i32).then_some("the scan has reached its end");
        Some(format!("{name}: {}", kind.map(ErrorKind::message).or(end)?))
    };
    let known = [(Component::Rm, "RM"), (Component::Ix, "IX")].into_iter().find_map(explain);
    known.unwrap_or_else(|| match code {
        0 => "return code 0: all is well".into(),
        _ => format!("return code {code} is not one of pagewood's"),
    })
}
