//! A curve of any length in bounded memory, thinned so that no peak is lost.

const MOST_SPANS: usize = 512;

#[derive(Clone, Copy)]
struct Point {
    index: usize,
    x: f64,
    y: f64,
}

/// The lowest and the highest of some consecutive points.
#[derive(Clone, Copy)]
struct Span {
    low: Point,
    high: Point,
}

impl Span {
    fn join(self, next: Self) -> Self {
        let empty = !self.low.y.is_finite();
        let lower = empty || next.low.y < self.low.y;
        let higher = empty || next.high.y > self.high.y;
        Self {
            low: if lower { next.low } else { self.low },
            high: if higher { next.high } else { self.high },
        }
    }
}

#[derive(Clone, Default)]
pub struct Curve {
    spans: Vec<Span>,
    /// A span covers 2^level points.
    level: u32,
    ends: Option<[Point; 2]>,
}

impl Curve {
    /// A value that is not finite leaves a gap.
    pub fn push(&mut self, x: f64, y: f64) {
        let index = self.ends.map_or(0, |[_, last]| last.index + 1);
        let point = Point { index, x, y: if y.is_finite() { y } else { f64::NAN } };
        self.ends = Some([self.ends.map_or(point, |[first, _]| first), point]);
        if index >> self.level == MOST_SPANS {
            self.halve();
        }
        let span = Span { low: point, high: point };
        match self.spans.get_mut(index >> self.level) {
            Some(open) => *open = open.join(span),
            None => self.spans.push(span),
        }
    }

    /// The two ends, and between them at most `limit` points in their first order.
    pub fn points(&self, limit: usize) -> Vec<[f64; 2]> {
        let mut curve = self.clone();
        while curve.spans.len() > (limit / 2).max(1) {
            curve.halve();
        }
        let extremes = curve.spans.iter().flat_map(|span| [span.low, span.high]);
        let mut points: Vec<_> = extremes.chain(self.ends.into_iter().flatten()).collect();
        points.sort_by_key(|point| point.index);
        points.dedup_by_key(|point| point.index);
        points.iter().map(|point| [point.x, point.y]).collect()
    }

    /// Whether it has more than one point, and all have the same value.
    pub fn is_constant(&self) -> bool {
        let is_same = |a: Point, b: Point| a.y == b.y || a.y.is_nan() && b.y.is_nan();
        self.ends.is_some_and(|[first, last]| {
            last.index > 0
                && self
                    .spans
                    .iter()
                    .all(|span| is_same(span.low, first) && is_same(span.high, first))
        })
    }

    fn halve(&mut self) {
        self.spans = self.spans.chunks(2).map(|two| two[0].join(two[two.len() - 1])).collect();
        self.level += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_the_ends_and_single_spikes() {
        let kept = [[0.0, 0.5], [31_337.0, 9.0], [77_001.0, -4.0], [99_999.0, 0.25]];
        let mut curve = Curve::default();
        for x in (0..100_000).map(f64::from) {
            curve.push(x, kept.iter().find(|point| point[0] == x).map_or(x % 2.0, |p| p[1]));
        }
        let points = curve.points(100);
        assert!(points.len() <= 102 && points.is_sorted_by(|a, b| a[0] < b[0]));
        assert!(kept.iter().all(|point| points.contains(point)));
    }
}
