//! Catches a solid in the wrong place or the wrong units.

use glam::DVec3;

use crate::{Bounds, Misplaced, Solid};

/// The domain is searched down to boxes of 2⁻⁶ of its size.
const HALVINGS: u32 = 6;

impl Solid {
    /// Fails if the solid has no effect on a domain that spans from the origin to `domain_size`,
    /// or leaves no fluid in it. A surface that lies along a face of the domain is accepted.
    pub fn check_reaches(&self, domain_size: DVec3) -> Result<(), Misplaced> {
        let domain = Bounds { min: DVec3::ZERO, max: domain_size };
        let bounds = self.bounds();
        let shrunk = Bounds { min: 1e-3 * bounds.min, max: 1e-3 * bounds.max };
        let relative_size = shrunk.size().max_element() / domain_size.max_element();
        let millimetres_fit = shrunk.overlaps(domain) && (0.01..10.0).contains(&relative_size);

        // Leaving out a thin rind tells a surface that cuts the domain from one that only abuts it.
        let core = Bounds { min: 1e-6 * domain_size, max: (1.0 - 1e-6) * domain_size };
        let swallows = self.contains(domain.centre());
        let is_cut = self.meets(core, HALVINGS, &|cell| {
            cell.holds(bounds.centre())
                || cell.corners().any(|corner| self.contains(corner) != swallows)
        });
        // A thin wall or channel can pass between all the points tried.
        let is_thinly_cut =
            || self.meets(domain.widened(-domain_size.min_element() / 16.0), HALVINGS, &|_| true);
        let abuts = || !swallows && !millimetres_fit && self.meets(domain, HALVINGS, &|_| true);
        if is_cut || is_thinly_cut() || abuts() {
            return Ok(());
        }
        Err(Misplaced { swallows, millimetres_fit, bounds, domain_size, origin: DVec3::ZERO })
    }

    /// Whether one of the smallest boxes in `region` is near the surface and passes `test`.
    fn meets(&self, region: Bounds, halvings: u32, test: &impl Fn(Bounds) -> bool) -> bool {
        if !self.surface_is_near(region, 0.0) {
            return false;
        }
        if halvings == 0 {
            return test(region);
        }
        region
            .corners()
            .any(|corner| self.meets(Bounds::of([corner, region.centre()]), halvings - 1, test))
    }
}
