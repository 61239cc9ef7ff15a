//! Finds the closed shells of a surface and which side of each is outside, whatever the windings.

use glam::DVec3;

use super::repair::edge_uses;
use super::{Mesh, NONE, area_vector};
use crate::{Bounds, MeshFault};

/// Points of a shell that must all lie within another for it to count as nested.
const NESTING_SAMPLES: usize = 32;

pub(super) struct Shells {
    pub twins: Vec<u32>,
    pub components: Components,
}

/// The connected sets of triangles.
pub(super) struct Components {
    of_triangle: Vec<u32>,
    /// The triangles of each.
    members: Vec<Vec<u32>>,
}

/// Winds every shell outwards, and pairs the half-edges.
pub(super) fn orient(vertices: &[DVec3], triangles: &mut [[u32; 3]]) -> Result<Shells, MeshFault> {
    let twins = pair_half_edges(triangles);
    let origins = triangles.as_flattened();
    let mut is_flipped = vec![false; triangles.len()];
    let agree = |half_edge: usize| origins[half_edge] != origins[twins[half_edge] as usize];
    let components = flood(&twins, |half_edge, neighbour| {
        is_flipped[neighbour] = is_flipped[half_edge / 3] == agree(half_edge);
    });
    for (half_edge, &twin) in twins.iter().enumerate() {
        if (is_flipped[half_edge / 3] == is_flipped[twin as usize / 3]) != agree(half_edge) {
            return Err(MeshFault::OneSided { near: vertices[origins[half_edge] as usize] });
        }
    }
    for shell in &components.members {
        let apex = vertices[triangles[shell[0] as usize][0] as usize];
        let cone_volume = |&triangle: &u32| {
            let corners = triangles[triangle as usize].map(|vertex| vertices[vertex as usize]);
            let volume = area_vector(corners).dot(corners[0] - apex);
            if is_flipped[triangle as usize] { -volume } else { volume }
        };
        if shell.iter().map(cone_volume).sum::<f64>() < 0.0 {
            shell.iter().for_each(|&triangle| is_flipped[triangle as usize] ^= true);
        }
    }
    // Swapping the last two corners swaps the first and the last half-edge.
    for (triangle, _) in triangles.iter_mut().zip(&is_flipped).filter(|(_, flip)| **flip) {
        triangle.swap(1, 2);
    }
    let renumber = |h: u32| if is_flipped[h as usize / 3] { h + 2 - 2 * (h % 3) } else { h };
    let twins = (0..twins.len() as u32).map(|h| renumber(twins[renumber(h) as usize])).collect();
    Ok(Shells { twins, components })
}

fn pair_half_edges(triangles: &[[u32; 3]]) -> Vec<u32> {
    let mut uses = edge_uses(triangles);
    let mut twins = vec![NONE; uses.len()];
    let join = |twins: &mut [u32], a: u32, b: u32| (twins[a as usize], twins[b as usize]) = (b, a);
    for edge in uses.chunk_by(|a, b| a.ends == b.ends) {
        if let [a, b] = edge {
            join(&mut twins, a.half_edge, b.half_edge);
        }
    }
    // Where bodies meet along an edge, each keeps to itself.
    if twins.contains(&NONE) {
        let body_of = flood(&twins, |_, _| ()).of_triangle;
        for edge in uses.chunk_by_mut(|a, b| a.ends == b.ends).filter(|edge| edge.len() > 2) {
            edge.sort_by_key(|used| body_of[used.half_edge as usize / 3]);
            edge.chunks_exact(2)
                .for_each(|pair| join(&mut twins, pair[0].half_edge, pair[1].half_edge));
        }
    }
    twins
}

/// A flood fill. `reach` hears by which half-edge each triangle is first reached.
fn flood(twins: &[u32], mut reach: impl FnMut(usize, usize)) -> Components {
    let mut set_of = vec![NONE; twins.len() / 3];
    let mut sets = Vec::new();
    for seed in 0..set_of.len() {
        if set_of[seed] != NONE {
            continue;
        }
        set_of[seed] = sets.len() as u32;
        let (mut set, mut done) = (vec![seed as u32], 0);
        while let Some(&triangle) = set.get(done) {
            done += 1;
            for half_edge in 3 * triangle as usize..3 * triangle as usize + 3 {
                let neighbour = twins[half_edge] as usize / 3;
                if twins[half_edge] != NONE && set_of[neighbour] == NONE {
                    set_of[neighbour] = sets.len() as u32;
                    reach(half_edge, neighbour);
                    set.push(neighbour as u32);
                }
            }
        }
        sets.push(set);
    }
    Components { of_triangle: set_of, members: sets }
}

impl Mesh {
    /// A shell that lies wholly within an odd number of others is a cavity.
    pub(super) fn mark_cavities(&mut self, components: &Components) {
        let Components { of_triangle: shell_of, members: shells } = components;
        if shells.len() == 1 {
            return;
        }
        let bounds: Vec<_> = shells
            .iter()
            .map(|shell| Bounds::of(shell.iter().flat_map(|&t| self.corners(t))))
            .collect();
        for (shell, own) in shells.iter().zip(&bounds) {
            let shells_around = |&triangle: &u32| {
                let mut crossed = Vec::new();
                let centroid = self.corners(triangle).iter().sum::<DVec3>() / 3.0;
                self.cast_upwards(centroid, |other, _| crossed.push(shell_of[other as usize]));
                crossed.sort_unstable();
                let odd = crossed.chunk_by(|a, b| a == b).filter(|run| run.len() % 2 == 1);
                odd.map(|run| run[0]).collect::<Vec<_>>()
            };
            let mut around = shells_around(&shell[0]);
            around.retain(|&other| {
                let other = bounds[other as usize];
                other != *own && other.holds(own.min) && other.holds(own.max)
            });
            for sample in shell.iter().step_by(shell.len().div_ceil(NESTING_SAMPLES)) {
                if !around.is_empty() {
                    let here = shells_around(sample);
                    around.retain(|other| here.binary_search(other).is_ok());
                }
            }
            for &triangle in shell {
                self.facets[self.facet_of[triangle as usize] as usize].cavity =
                    around.len() as u32 % 2;
            }
        }
    }
}
