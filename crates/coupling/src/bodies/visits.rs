//! Sending grains to the blocks that they touch, and summing those blocks' answers.

use bytemuck::{Pod, Zeroable, cast_slice};
use glam::DVec3;
use grid::CellBox;
use lanes::Quad;
use lbm_core::Setup;

use super::Host;

/// A grain as the blocks that it touches know it. Lengths are in cells.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Visitor {
    /// Within the domain, so that every block works with the same bits.
    pub place: DVec3,
    /// It touches no cell whose centre is farther along any axis.
    pub reach: f64,
    pub diameter: f64,
    pub id: u64,
    pub group: u32,
    pub stretch: u32,
    /// What it brings, by the errand.
    pub cargo: [Quad; 4],
}

impl Visitor {
    /// The cells within its reach, which may lie beyond the faces.
    pub fn cells(&self) -> CellBox {
        let [min, max] = [self.place - self.reach - 0.5, self.place + self.reach + 0.5];
        CellBox { min: min.ceil().as_ivec3().into(), max: max.floor().as_ivec3().into() }
    }

    /// The periodic shifts, in cells, with which it touches `cells`.
    pub fn images(&self, cells: CellBox, domain: &Setup) -> impl Iterator<Item = [i32; 3]> + use<> {
        let (own, counts) = (self.cells(), domain.cells.map(|count| count as i32));
        let mut images = CellBox::EMPTY;
        for a in 0..3 {
            let first = (cells.min[a] - own.max[a]).div_euclid(counts[a]) + 1;
            let end = (cells.max[a] - 1 - own.min[a]).div_euclid(counts[a]) + 1;
            (images.min[a], images.max[a]) =
                if domain.is_periodic(a) { (first, end) } else { (first.max(0), end.min(1)) };
        }
        images.cells().map(move |image| [0, 1, 2].map(|a| image[a] * counts[a]))
    }

    /// Whether it touches `cells`. What a face mirrors falls on cells that it touches anyway, unless
    /// its centre has left the domain.
    fn touches(&self, cells: CellBox, domain: &Setup) -> bool {
        self.images(cells, domain).next().is_some()
    }
}

/// One block's part in the visits of one kind of grain.
#[derive(Default)]
pub(crate) struct Visits {
    /// The indices of the block's own grains that are on a visit.
    pub callers: Vec<usize>,
    /// For each link and last for the own block: which of those went there.
    sent: Vec<Vec<u32>>,
    /// Those that have come, link by link, and last the block's own.
    pub visitors: Vec<Visitor>,
    /// How many came by each link.
    arrivals: Vec<usize>,
    /// The same count of numbers for each visitor.
    pub answers: Vec<f64>,
}

impl Visits {
    /// Sends each caller to the blocks that it touches within a `margin` of cells.
    pub fn send(
        &mut self,
        callers: impl Iterator<Item = (usize, Visitor)>,
        (domain, own, margin): (&Setup, CellBox, i32),
        hosts: &[Host],
        outboxes: &mut [Vec<f64>],
    ) {
        self.callers.clear();
        self.visitors.clear();
        self.sent.resize_with(hosts.len() + 1, Vec::new);
        self.sent.iter_mut().for_each(Vec::clear);
        for (number, (index, mut visitor)) in (0..).zip(callers) {
            self.callers.push(index);
            for a in (0..3).filter(|&a| !domain.is_periodic(a)) {
                visitor.place[a] = visitor.place[a].clamp(0.0, domain.cells[a] as f64);
            }
            for ((host, sent), outbox) in hosts.iter().zip(&mut self.sent).zip(&mut *outboxes) {
                if host.is_some_and(|cells| visitor.touches(cells.grown(margin), domain)) {
                    sent.push(number);
                    outbox.extend_from_slice(cast_slice(&[visitor]));
                }
            }
            if visitor.touches(own.grown(margin), domain) {
                self.sent[hosts.len()].push(number);
                self.visitors.push(visitor);
            }
        }
    }

    pub fn receive(&mut self, inboxes: &[Vec<f64>]) {
        let own = self.visitors.len();
        self.arrivals.clear();
        for visitors in inboxes.iter().map(|inbox| cast_slice::<f64, Visitor>(inbox)) {
            self.arrivals.push(visitors.len());
            self.visitors.extend_from_slice(visitors);
        }
        self.visitors.rotate_left(own);
        self.answers.clear();
    }

    pub fn answer(&self, outboxes: &mut [Vec<f64>]) {
        let (width, mut rest) =
            (self.answers.len() / self.visitors.len().max(1), &self.answers[..]);
        for (outbox, count) in outboxes.iter_mut().zip(&self.arrivals) {
            outbox.extend_from_slice(rest.split_off(..count * width).unwrap_or_default());
        }
    }

    /// For each caller, the sum of the answers of all blocks.
    pub fn totals<const N: usize>(&self, inboxes: &[Vec<f64>]) -> Vec<[f64; N]> {
        let own = &self.answers[N * self.arrivals.iter().sum::<usize>()..];
        let mut totals = vec![[0.0; N]; self.callers.len()];
        for (sent, answers) in self.sent.iter().zip(inboxes.iter().map(Vec::as_slice).chain([own]))
        {
            for (&caller, answer) in sent.iter().zip(answers.as_chunks::<N>().0) {
                totals[caller as usize].iter_mut().zip(answer).for_each(|(sum, term)| *sum += term);
            }
        }
        totals
    }
}
