//! Amounts of memory, such as `64M`.

/// A pool must hold the few pages that one operation pins, at the largest page size.
const LEAST_MEMORY: usize = 1 << 20;

/// Reads a number of bytes. `K`, `M`, `G` and `T` are powers of 1,024, with or without `B` or `iB`.
pub fn bytes(text: &str) -> Result<usize, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_uppercase();
    let prefix = unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(&unit);
    let power = (0..).zip(["", "K", "M", "G", "T"]).find(|&(_, known)| known == prefix);
    let size = power
        .zip(number.trim().parse::<f64>().ok())
        .map(|((power, _), number)| number * 1024f64.powi(power));
    match size {
        Some(size) if (0.0..usize::MAX as f64 / 2.0).contains(&size) => Ok(size as usize),
        _ => Err("expected a size such as 64M or 2G".into()),
    }
}

pub fn memory(text: &str) -> Result<usize, String> {
    Some(bytes(text)?).filter(|&size| size >= LEAST_MEMORY).ok_or("the least is 1M".into())
}
