//! The D3Q19 stencil.

use std::array::from_fn;

use grid::Cell;

/// The number of populations in a cell.
pub const DIRECTIONS: usize = 19;

/// The lattice velocities, in the order of the populations: rest, the axes, and the diagonals of
/// the xy, yz and zx planes. Each odd direction is followed by its opposite.
#[rustfmt::skip]
pub const VELOCITIES: [[i32; 3]; DIRECTIONS] = [
    [0, 0, 0],
    [1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1],
    [1, 1, 0], [-1, -1, 0], [1, -1, 0], [-1, 1, 0],
    [0, 1, 1], [0, -1, -1], [0, 1, -1], [0, -1, 1],
    [1, 0, 1], [-1, 0, -1], [-1, 0, 1], [1, 0, -1],
];

/// The weight of each of the [`VELOCITIES`].
pub const WEIGHTS: [f64; DIRECTIONS] = {
    let mut weights = [DIAGONAL_WEIGHT; DIRECTIONS];
    weights[0] = REST_WEIGHT;
    let mut q = 1;
    while q < diagonal(0) {
        weights[q] = AXIS_WEIGHT;
        q += 1;
    }
    weights
};

pub(crate) const REST_WEIGHT: f64 = 1.0 / 3.0;
pub(crate) const AXIS_WEIGHT: f64 = 1.0 / 18.0;
pub(crate) const DIAGONAL_WEIGHT: f64 = 1.0 / 36.0;

/// The direction along axis `a`.
#[inline(always)]
pub(crate) const fn along(a: usize) -> usize {
    1 + 2 * a
}

/// The direction that rises along axis `a` and along the [`next`] axis.
#[inline(always)]
pub(crate) const fn diagonal(a: usize) -> usize {
    7 + 4 * a
}

/// The direction that rises along axis `a` and falls along the [`next`] axis.
#[inline(always)]
pub(crate) const fn antidiagonal(a: usize) -> usize {
    9 + 4 * a
}

/// The axis after `a`, cyclically.
#[inline(always)]
pub(crate) const fn next(a: usize) -> usize {
    (a + 1) % 3
}

/// The axis before `a`, cyclically.
#[inline(always)]
pub(crate) const fn previous(a: usize) -> usize {
    (a + 2) % 3
}

#[inline(always)]
pub(crate) const fn opposite(q: usize) -> usize {
    if q == 0 { 0 } else { ((q - 1) ^ 1) + 1 }
}

pub(crate) fn direction_of(velocity: [i32; 3]) -> usize {
    VELOCITIES.iter().position(|&c| c == velocity).expect("a velocity of the stencil")
}

/// The cell one link from `cell`.
pub(crate) fn step(cell: Cell, velocity: [i32; 3]) -> Cell {
    from_fn(|a| cell[a] + velocity[a])
}

/// The point `fraction` of the way along a link from the centre of `cell`.
pub(crate) fn point_on_link(cell: Cell, velocity: [i32; 3], fraction: f64) -> [f64; 3] {
    from_fn(|a| f64::from(cell[a]) + 0.5 + fraction * f64::from(velocity[a]))
}

#[inline]
pub(crate) fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// c·v for direction `q`.
#[inline]
pub(crate) fn project(q: usize, vector: [f64; 3]) -> f64 {
    dot(VELOCITIES[q].map(f64::from), vector)
}

/// Σf − 1 and Σcf of one cell.
#[inline]
pub(crate) fn density_and_momentum(f: &[f64; DIRECTIONS]) -> (f64, [f64; 3]) {
    let (mut density, mut momentum) = (f[0], [0.0; 3]);
    for q in (1..DIRECTIONS).step_by(2) {
        density += f[q] + f[q + 1];
        for a in (0..3).filter(|&a| VELOCITIES[q][a] != 0) {
            momentum[a] += f64::from(VELOCITIES[q][a]) * (f[q] - f[q + 1]);
        }
    }
    (density, momentum)
}

/// What a wall that moves at `velocity` adds to a population that leaves it in direction `q`.
#[inline]
pub(crate) fn wall_term(q: usize, velocity: [f64; 3]) -> f64 {
    6.0 * WEIGHTS[q] * project(q, velocity)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_named_directions_match_the_table() {
        for a in 0..3 {
            let velocity = |along_next| from_fn(|b| [1, along_next, 0][(b + 3 - a) % 3]);
            assert_eq!(VELOCITIES[along(a)], velocity(0));
            assert_eq!(VELOCITIES[diagonal(a)], velocity(1));
            assert_eq!(VELOCITIES[antidiagonal(a)], velocity(-1));
        }
        for q in 0..DIRECTIONS {
            assert_eq!(VELOCITIES[opposite(q)], VELOCITIES[q].map(|c| -c));
        }
    }
}
