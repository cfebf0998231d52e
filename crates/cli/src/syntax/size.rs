//! Amounts of memory, such as `64M`.

/// A pool must hold the few pages that one operation pins, at the largest page size.
const LEAST_MEMORY: usize = 1 << 20;

/// Reads a number of bytes. `K`, `M`, `G` and `T` are powers of 1,024, with or without `B` or `iB`.
pub fn bytes(text: &str) -> Result<usize, String> {
    // The zero makes `.5G` a size.
    let text = format!("0{}", text.trim_start_matches('+'));
    let size = parse_size::Config::new().with_binary().parse_size(text);
    let size = size.ok().and_then(|size| isize::try_from(size).ok());
    size.map(isize::cast_unsigned).ok_or("expected a size such as 64M or 2G".into())
}

pub fn memory(text: &str) -> Result<usize, String> {
    Some(bytes(text)?).filter(|&size| size >= LEAST_MEMORY).ok_or("the least is 1M".into())
}
