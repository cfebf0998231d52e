//! The rules of the format, as errors name them.

use bufmgr::{Error, PageNo, ReadPages};

/// A rule that a page breaks. The labels are those in the headers of the modules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Level,
    Count,
    Order,
    Cells,
    KeyBytes,
    Guides,
    Key,
    Link,
    FirstChild,
    Bounds,
    Siblings,
    Fill,
    Unique,
    Owner,
    FreePage,
    Header,
    Value,
    Overflow,
}

impl Rule {
    /// The error for a page of this file that breaks the rule, or for its header.
    #[cold]
    pub fn broken(self, pages: &impl ReadPages, page: impl Into<Option<PageNo>>) -> Error {
        let text = match self {
            Rule::Level => "the page is not a node of the expected level (N1)",
            Rule::Count => "the node's entries do not fit its page (N2)",
            Rule::Order => "the node's entries are out of order (N3)",
            Rule::Key => "a key is too long, or not of the index's type (N4)",
            Rule::Cells => "a cell lies outside the heap, or overlaps another (B1)",
            Rule::KeyBytes => "the node's slots disagree with their keys (B2)",
            Rule::Guides => "the node's guides disagree with its keys (G1)",
            Rule::Link => "a link leads to this page, which the file does not have (T1)",
            Rule::FirstChild => "the branch has no first child (T1)",
            Rule::Bounds => "an entry lies outside the separators above it (T2)",
            Rule::Siblings => "the leaves are not linked in order (T3)",
            Rule::Fill => "the node is too empty or too full (T4)",
            Rule::Unique => "a key repeats in a unique index (T5)",
            Rule::Owner => "the page is not used exactly once (T6)",
            Rule::FreePage => "a page on the free stack is not free (T6)",
            Rule::Header => "the index's header disagrees with its tree (T7)",
            Rule::Value => "a value is malformed, or not of the map's type (V1)",
            Rule::Overflow => "the overflow pages disagree with their value (V2)",
        };
        pages.damaged(page, text)
    }
}
