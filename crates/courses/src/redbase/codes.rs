//! Return codes. Each component has a hundred of them, positive for misuse and negative for faults
//! of the system. The first is the end of a scan, and the others follow [`ErrorKind`]'s numbers.

use crate::ErrorKind;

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
    /// Record management: codes from 101 to 200, and their negatives.
    Rm = 101,
    /// Indexing: codes from 201 to 300, and their negatives.
    Ix = 201,
}

impl Component {
    /// The component's code for an error.
    pub fn code(self, kind: ErrorKind) -> i32 {
        let code = self as i32 + kind.number();
        if kind.is_system_fault() { -code } else { code }
    }
}

/// One line that explains a code, whatever the number.
pub fn message(code: i32) -> String {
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
