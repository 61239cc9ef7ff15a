//! Finding a particle's stencil among faces and solids.

use dem_core::Space;
use glam::DVec3;
use grid::{Cell, CellBox, Field};
use lbm_core::Solids;

use super::shares::EVEN;
use super::{Stencil, bit_of, three_point};
use crate::Coupling;

/// The cells before the middle one along each axis. Shifted, they are those after it.
const BEFORE: [u32; 3] = [0o111_111_111, 0o007_007_007, 0o000_000_777];

/// What becomes of the weights behind a face of the domain.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FaceRule {
    /// They are dropped, and the rest rescaled.
    Rescale,
    /// They are mirrored, which keeps a uniform suspension uniform up to the wall.
    Mirror,
}

/// Finds the stencils of one block's particles.
pub(crate) struct Locator<'a> {
    pub coupling: &'a Coupling,
    pub space: Space,
    /// Which neighbours of each cell have fluid.
    pub open: &'a Field<u32>,
    /// Each cell's share beside solids, over the same cells as `open`.
    pub shares: Option<&'a Field<u8>>,
    /// The same beside resolved grains.
    pub clear: Option<&'a Field<u8>>,
    pub face_rule: FaceRule,
    /// The cells that a particle of this block can be in.
    pub range: CellBox,
}

impl Locator<'_> {
    /// The stencil at `position`, and its middle cell.
    #[inline(always)]
    pub fn locate(&self, position: DVec3) -> (Stencil, Cell) {
        // Weights come from the wrapped position, so that every image has the same bits.
        let wrapped = self.space.wrap(position);
        let place = wrapped * (1.0 / self.coupling.units.length);
        let (mut weights, mut cell, mut beyond_faces) = ([[0.0; 3]; 3], [0; 3], 0);
        let mut offsets = [0.0; 3];
        for axis in 0..3 {
            let cells = self.coupling.lattice.cells[axis] as i32;
            let inside = (place[axis] as i32).clamp(0, cells - 1);
            offsets[axis] = (place[axis] - f64::from(inside) - 0.5).clamp(-0.5, 0.5);
            weights[axis] = three_point(offsets[axis]);
            if (inside == 0 || inside == cells - 1) && !self.coupling.lattice.is_periodic(axis) {
                self.keep_inside(&mut weights[axis], [inside == 0, inside == cells - 1]);
                beyond_faces |= (u32::from(inside == 0) * BEFORE[axis])
                    | (u32::from(inside == cells - 1) * (BEFORE[axis] << [2, 6, 18][axis]));
            }
            let image = i32::from(position[axis] > wrapped[axis])
                - i32::from(position[axis] < wrapped[axis]);
            cell[axis] =
                (inside + image * cells).clamp(self.range.min[axis], self.range.max[axis] - 1);
        }
        let first = self.open.offset([cell[0] - 1, cell[1] - 1, cell[2] - 1]) as u32;
        let mut shares = self.shares.and_then(|shares| uneven_shares(shares, first as usize));
        if let Some(clear) = self.clear.and_then(|clear| uneven_shares(clear, first as usize)) {
            let both = |n: usize| {
                u32::from(shares.map_or(EVEN, |shares| shares[n])) * u32::from(clear[n])
                    / u32::from(EVEN)
            };
            shares = Some(std::array::from_fn(|n| both(n) as u8));
        }
        // Cells beyond a face have no weight by now, and need no further care.
        let open = self.open[cell] | beyond_faces;
        let mut stencil = Stencil { weights, first, open, shares, bias: [0.0; 3] };
        if !stencil.is_plain() {
            stencil.rescale_to_open_cells();
        }
        if self.face_rule == FaceRule::Mirror && (beyond_faces != 0 || !stencil.is_plain()) {
            stencil.bias =
                (DVec3::from(stencil.centroid()) - DVec3::from(offsets)).as_vec3().into();
        }
        (stencil, cell)
    }

    /// Takes the weights from behind the faces.
    fn keep_inside(&self, weights: &mut [f64; 3], at_face: [bool; 2]) {
        for (outer, at_face) in [0, 2].into_iter().zip(at_face) {
            if at_face {
                let behind = std::mem::take(&mut weights[outer]);
                if self.face_rule == FaceRule::Rescale {
                    *weights = weights.map(|weight| weight / (1.0 - behind));
                } else {
                    weights[1] += behind;
                }
            }
        }
    }
}

/// The shares of the 27 cells from `first`, unless all are even.
#[inline(always)]
fn uneven_shares(field: &Field<u8>, first: usize) -> Option<[u8; 27]> {
    let ([_, row, plane], mut shares) = (field.strides(), [EVEN; 27]);
    for (line, shares) in shares.as_chunks_mut::<3>().0.iter_mut().enumerate() {
        shares.copy_from_slice(&field.values()[first + line / 3 * plane + line % 3 * row..][..3]);
    }
    (shares != [EVEN; 27]).then_some(shares)
}

/// For each of `cells`, which of the 27 cells around it have fluid.
pub(crate) fn open_neighbours(
    coupling: &Coupling,
    cells: CellBox,
    solids: Option<&impl Solids>,
) -> Field<u32> {
    let counts = coupling.lattice.cells.map(|count| count as i32);
    let mut open = Field::new(cells, 0);
    for cell in cells.cells() {
        let inside =
            (0..3).all(|a| coupling.lattice.is_periodic(a) || (0..counts[a]).contains(&cell[a]));
        let wrapped = || std::array::from_fn(|a| cell[a].rem_euclid(counts[a]));
        if inside && !solids.is_some_and(|solids| solids.is_solid(wrapped())) {
            open[cell] = bit_of([0; 3]);
        }
    }
    with_neighbours(open)
}

/// The same without the cells that moving solids hide.
pub(crate) fn unhidden_neighbours(open: &Field<u32>, hidden: &Field<bool>) -> Field<u32> {
    let mut unhidden = open.clone();
    for (bits, &is_hidden) in unhidden.values_mut().iter_mut().zip(hidden.values()) {
        *bits &= if is_hidden { 0 } else { bit_of([0; 3]) };
    }
    with_neighbours(unhidden)
}

fn with_neighbours(mut open: Field<u32>) -> Field<u32> {
    // Each pass takes in the neighbours along one more axis.
    for (axis, shift) in [1, 3, 9].into_iter().enumerate() {
        let (known, stride) = (open.values().to_vec(), open.strides()[axis]);
        for index in stride..known.len() - stride {
            open.values_mut()[index] |=
                known[index - stride] >> shift | known[index + stride] << shift;
        }
    }
    open
}
