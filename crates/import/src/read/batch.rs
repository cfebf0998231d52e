//! Rows whose fields point into one text, so that no field is allocated.

/// Bounds a batch of rows of nulls, which take next to no text.
pub const MOST_FIELDS: usize = 1 << 16;

/// Where a field's content lies in the text.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub start: u32,
    pub end: u32,
    pub form: Form,
}

/// How a field was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Without quotes. In JSON, anything but a string.
    Bare,
    Quoted,
    /// Quoted, with a doubled quote or an escape that is still to be undone.
    QuotedEscaped,
    /// Not quoted, with an escape that is still to be undone.
    BareEscaped,
    /// Not quoted, though it starts with a quote: `"Weird Al" Yankovic`.
    Stray,
    /// Not at all, as a JSON object lacks the key.
    Absent,
}

impl Span {
    pub const NULL: Span = Span { start: 0, end: 0, form: Form::Bare };
    pub const ABSENT: Span = Span { form: Form::Absent, ..Span::NULL };

    pub fn new(start: usize, end: usize, form: Form) -> Span {
        let narrow = |at: usize| u32::try_from(at).expect("the row limit bounds the text");
        Span { start: narrow(start), end: narrow(end), form }
    }

    #[inline]
    pub fn of(self, text: &str) -> &str {
        &text[self.start as usize..self.end as usize]
    }

    pub fn is_empty(self) -> bool {
        self.start == self.end
    }

    pub fn is_quoted(self) -> bool {
        matches!(self.form, Form::Quoted | Form::QuotedEscaped)
    }
}

/// One or more rows.
#[derive(Default)]
pub struct Batch {
    pub text: String,
    /// Row after row.
    pub fields: Vec<Span>,
    /// The line on which each row starts.
    pub lines: Vec<u64>,
}

impl Batch {
    /// Whether a field is empty or one of `nulls`, without being quoted.
    #[inline]
    pub fn is_null(&self, field: Span, nulls: &[String]) -> bool {
        let is_listed = || nulls.iter().any(|null| null == field.of(&self.text));
        !field.is_quoted() && (field.is_empty() || is_listed())
    }

    /// One field of each row, with the row's line.
    pub fn column(&self, at: usize) -> impl Iterator<Item = (Span, u64)> {
        self.rows().map(move |(row, line)| (row[at], line))
    }

    pub fn rows(&self) -> impl Iterator<Item = (&[Span], u64)> {
        let rows = self.fields.chunks_exact(self.fields.len() / self.lines.len());
        rows.zip(self.lines.iter().copied())
    }
}
