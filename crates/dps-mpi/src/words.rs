//! Counts, sizes and times as people read them.

use case_file::short;

/// As in `1 rank` and `18,775 particles`.
pub(crate) fn count(number: impl TryInto<u128>, noun: &str) -> String {
    let digits = whole(number);
    format!("{digits} {noun}{}", if digits == "1" { "" } else { "s" })
}

/// As in `18,775`.
pub(crate) fn whole(number: impl TryInto<u128>) -> String {
    let mut digits = number.try_into().unwrap_or_default().to_string();
    for place in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(place, ',');
    }
    digits
}

/// As in `16 × 16 × 32`.
pub(crate) fn extent<T: std::fmt::Display>([x, y, z]: [T; 3]) -> String {
    format!("{x} × {y} × {z}")
}

/// In decimal units, to two digits or more.
pub(crate) fn bytes(mut amount: f64) -> String {
    let mut units = ["kB", "MB", "GB", "TB", "PB"].into_iter();
    let mut unit = "B";
    while amount >= 999.5
        && let Some(larger) = units.next()
    {
        (amount, unit) = (amount / 1e3, larger);
    }
    format!("{amount:.*} {unit}", usize::from(amount < 9.95))
}

/// Wall-clock time.
pub(crate) fn duration(seconds: f64) -> String {
    let (whole, minutes) = (seconds.round() as u64, (seconds / 60.0).round() as u64);
    match whole {
        0..10 => format!("{seconds:.1} s"),
        10..60 => format!("{whole} s"),
        60..3600 => format!("{} min {} s", whole / 60, whole % 60),
        _ => format!("{} h {} min", minutes / 60, minutes % 60),
    }
}

/// As in `(0, 0.002, -0.04)`.
pub(crate) fn vector(components: [f64; 3]) -> String {
    format!("({})", components.map(short).join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_carry_over_into_the_next_unit() {
        let counts = [1, 999, 1000, 1_234_567].map(|number: u64| count(number, "cell"));
        assert_eq!(counts, ["1 cell", "999 cells", "1,000 cells", "1,234,567 cells"]);
        assert_eq!([999.7e3, 4.56e6, 12e9].map(bytes), ["1.0 MB", "4.6 MB", "12 GB"]);
        assert_eq!([0.3, 59.7, 7190.0].map(duration), ["0.3 s", "1 min 0 s", "2 h 0 min"]);
    }
}
