//! The playground: pagewood's engine on a simulated disk, shown a step at a time.
//!
//! All of its state is a script with a place in it, which a link holds. Each request plays the script
//! from the start, and answers with what there is to see at that place. So stepping back needs no undo,
//! and a power cut is one more line of the script. The JavaScript in `page/` only shows the answers.
//!
//! ```
//! let answer = playground::respond(r#"{"link": "", "action": {"run": "insert 7"}}"#);
//! assert!(answer.contains("The tree has only its root"));
//! ```
//!
//! | Files | Subject |
//! | --- | --- |
//! | `words.rs`, `key.rs`, `script.rs`, `link.rs`, `lessons.rs` | what is played |
//! | `page.rs`, `log.rs`, `scene.rs`, `tree.rs` | what there is to see |
//! | `player.rs`, `recorder.rs`, `story/`, `power.rs` | running the engine, and making steps of what it reports |
//! | `request.rs`, `view.rs`, `printed.rs`, `wasm.rs` | questions and answers |

#![deny(unsafe_code)]

mod key;
mod lessons;
mod link;
mod log;
mod page;
mod player;
mod power;
mod printed;
mod recorder;
mod request;
mod scene;
mod script;
mod story;
mod tree;
mod view;
#[cfg(target_family = "wasm")]
#[allow(unsafe_code, reason = "symbols that are exported by name; see the module's header")]
mod wasm;
mod words;

pub use request::respond;
