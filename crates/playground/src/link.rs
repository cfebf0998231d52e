//! The state of the playground, and the part of a link after its `#` that holds it.
//!
//! ```text
//! link = base64 of | checksum of the rest: 8 bytes | operation: u16 | step: u16 | the script in UTF-8 |
//! ```

use anyhow::{Context, Result};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use byteorder::{LE, ReadBytesExt};
use serde::{Deserialize, Serialize};
use twox_hash::XxHash3_64;

use crate::script::{MAX_LEN, Script};

/// A step of a script. Operation 0 is the empty tree before the first, and steps count from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    pub operation: usize,
    pub step: usize,
}

impl Place {
    pub fn start_of(operation: usize) -> Place {
        Place { operation, step: 0 }
    }

    /// A step past an operation's last stands for that one.
    pub fn end_of(operation: usize) -> Place {
        Place { operation, step: u16::MAX.into() }
    }
}

pub fn encode(script: &str, Place { operation, step }: Place) -> String {
    let [operation, step] = [operation, step].map(|number| (number as u16).to_le_bytes());
    let rest = [&operation, &step, script.as_bytes()].concat();
    BASE64_URL_SAFE_NO_PAD.encode([&XxHash3_64::oneshot(&rest).to_le_bytes()[..], &rest].concat())
}

/// An empty link is an empty script.
pub fn decode(link: &str) -> Result<(Script, Place)> {
    if link.is_empty() {
        return Ok(Default::default());
    }
    let (text, place) =
        unpack(link).context("This link is damaged: perhaps a part of it was not copied.")?;
    Ok((Script::parse(&text)?, place))
}

fn unpack(link: &str) -> Option<(String, Place)> {
    let bytes =
        BASE64_URL_SAFE_NO_PAD.decode(Some(link).filter(|_| link.len() <= 2 * MAX_LEN)?).ok()?;
    let mut rest = &bytes[..];
    rest.read_u64::<LE>().ok().filter(|&checksum| checksum == XxHash3_64::oneshot(rest))?;
    let (operation, step) =
        (rest.read_u16::<LE>().ok()?.into(), rest.read_u16::<LE>().ok()?.into());
    Some((str::from_utf8(rest).ok()?.into(), Place { operation, step }))
}
