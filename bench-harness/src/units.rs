//! Figures as text, with three significant digits. A megabyte is a million bytes.

/// Stands where there is no figure.
pub(crate) const NONE: &str = "–";

pub(crate) fn rounded(value: f64) -> String {
    match value.abs() {
        99.95.. => count(value),
        9.995.. => format!("{value:.1}"),
        _ => format!("{value:.2}"),
    }
}

pub(crate) fn count(value: f64) -> String {
    let digits = format!("{value:.0}");
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

pub(crate) fn seconds(value: f64) -> String {
    if value < 0.9995 { format!("{} ms", rounded(value * 1e3)) } else { format!("{} s", rounded(value)) }
}

pub(crate) fn bytes(value: f64) -> String {
    match value {
        999.5e6.. => format!("{} GB", rounded(value / 1e9)),
        999.5e3.. => format!("{} MB", rounded(value / 1e6)),
        999.5.. => format!("{} kB", rounded(value / 1e3)),
        _ => format!("{value:.0} B"),
    }
}

pub(crate) fn percent(share: f64) -> String {
    format!("{:.1}%", share * 100.0)
}

pub(crate) fn times(ratio: f64) -> String {
    format!("{}×", rounded(ratio))
}

pub(crate) fn or_none(value: Option<f64>, unit: fn(f64) -> String) -> String {
    value.map_or_else(|| NONE.to_owned(), unit)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_carries_into_the_next_unit() {
        assert_eq!(
            [0.00123, 0.9996, 9.996, 12879.9].map(seconds),
            ["1.23 ms", "1.00 s", "10.0 s", "12,880 s"]
        );
        assert_eq!([0.0, 999.6, 99.96e6, 17.3e9].map(bytes), ["0 B", "1.00 kB", "100 MB", "17.3 GB"]);
        assert_eq!([100.0, 9_889_219_877.0].map(count), ["100", "9,889,219,877"]);
    }
}
