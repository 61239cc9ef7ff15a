//! Two small solvers. They are plain loops, so that their bits are the same on every machine.

use glam::{DMat3, DVec3};

/// The eigenvalues of a symmetric matrix and its right-handed eigenvectors, by Jacobi's rotations.
/// The second lies between the others, and the first is the nearer to it.
pub(crate) fn principal_axes(mut matrix: DMat3) -> (DVec3, DMat3) {
    let mut axes = DMat3::IDENTITY;
    for (p, q) in [(0, 1), (0, 2), (1, 2)].into_iter().cycle().take(30) {
        let (off, first, second) = (matrix.col(p)[q], matrix.col(p)[p], matrix.col(q)[q]);
        if off.abs() > 1e-15 * (first + second) {
            let (sine, cosine) = libm::sincos(0.5 * libm::atan(2.0 * off / (first - second)));
            let mut turn = DMat3::IDENTITY;
            *turn.col_mut(p) = DVec3::AXES[p] * cosine + DVec3::AXES[q] * sine;
            *turn.col_mut(q) = DVec3::AXES[q] * cosine - DVec3::AXES[p] * sine;
            (matrix, axes) = (turn.transpose() * matrix * turn, axes * turn);
        }
    }
    let value = |axis: usize| matrix.col(axis)[axis];
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| value(a).total_cmp(&value(b)));
    if value(order[1]) - value(order[0]) > value(order[2]) - value(order[1]) {
        order.reverse();
    }
    let [x, y, _] = order.map(|axis| axes.col(axis));
    (order.map(value).into(), DMat3::from_cols(x, y, x.cross(y)))
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// The products aᵀ·M⁻¹·b of every two of `vectors`, for a positive definite M, by Cholesky's factor.
pub(crate) fn inverse_products<const N: usize>(
    entry: impl Fn(usize, usize) -> f64,
    mut vectors: [Vec<f64>; N],
) -> [[f64; N]; N] {
    let mut factor: Vec<Vec<f64>> = Vec::new();
    for row in 0..vectors[0].len() {
        let mut own = Vec::with_capacity(row + 1);
        for (column, other) in factor.iter().enumerate() {
            own.push((entry(row, column) - dot(&own, &other[..column])) / other[column]);
        }
        let pivot = (entry(row, row) - dot(&own, &own)).max(1e-9 * entry(row, row)).sqrt();
        for vector in &mut vectors {
            vector[row] = (vector[row] - dot(&own, &vector[..row])) / pivot;
        }
        own.push(pivot);
        factor.push(own);
    }
    std::array::from_fn(|a| std::array::from_fn(|b| dot(&vectors[a], &vectors[b])))
}
