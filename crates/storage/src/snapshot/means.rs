//! The time means on the cells.

use std::path::Path;

use grid::CellBox;
use mpi::topology::SimpleCommunicator;

use super::write::lay_out_group;
use super::{FORMAT_VERSION, Kind, Quantity, xdmf};
use crate::Result;
use crate::atomic::write_text;
use crate::collective::on_root;
use crate::filler::Filler;
use crate::shared_file::{SharedFile, check_cover, field_shape, set_scalar, set_triple};

pub(crate) const MEAN: &str = "mean.h5";
pub(crate) const MEAN_INDEX: &str = "mean.xdmf";

/// One rank's part of the time means. All but the blocks and the values is the same on every rank.
#[derive(Clone, Debug)]
pub struct Means {
    /// The time of the last sample, in s.
    pub time: f64,
    /// The time from which they are taken, in s.
    pub average_from: f64,
    /// The domain's lower corner, in m.
    pub origin: [f64; 3],
    /// Its edges, in m.
    pub domain_size: [f64; 3],
    /// Its cells along each.
    pub cells: [usize; 3],
    /// This rank's blocks. Those of all ranks fill the domain.
    pub blocks: Vec<CellBox>,
    /// What has been averaged.
    pub fields: Vec<MeanField>,
}

/// The mean of one quantity.
#[derive(Clone, Debug)]
pub struct MeanField {
    /// The name of the dataset.
    pub name: &'static str,
    /// Its unit.
    pub unit: &'static str,
    /// The numbers of one cell.
    pub width: usize,
    /// Those of each block, in the order of [`CellBox::cells`].
    pub values: Vec<Vec<f64>>,
}

impl Means {
    /// Writes `mean.h5` and `mean.xdmf` into a directory. Collective.
    pub fn write(&self, world: &SimpleCommunicator, directory: &Path) -> Result<()> {
        let path = &directory.join(MEAN);
        check_cover(world, path, self.cells, self.blocks.iter().copied())?;
        let quantity = |field: &MeanField| Quantity {
            name: field.name,
            units: field.unit,
            kind: Kind::of_reals(field.width),
        };
        let quantities: Vec<_> = self.fields.iter().map(quantity).collect();
        let bytes: usize = quantities.iter().map(|quantity| quantity.kind.bytes()).sum();
        let data_bytes = (bytes * self.cells.iter().product::<usize>()) as u64;
        let lay_out = |file: &hdf5::File| {
            set_scalar(file, "format_version", FORMAT_VERSION)?;
            set_scalar(file, "time", self.time)?;
            set_scalar(file, "average_from", self.average_from)?;
            set_triple(file, "origin", self.origin)?;
            set_triple(file, "domain_size", self.domain_size)?;
            lay_out_group(&file.create_group("mean")?, &quantities, &field_shape(self.cells, &[]))
        };
        let fill = |filler: &mut Filler| {
            for field in &self.fields {
                let name = format!("mean/{}", field.name);
                self.blocks
                    .iter()
                    .zip(&field.values)
                    .for_each(|(&cells, values)| filler.cells(&name, cells, values));
            }
        };
        SharedFile { path, data_bytes, user_block: 0 }.publish(world, lay_out, fill)?;
        on_root(world, || write_text(&directory.join(MEAN_INDEX), &xdmf::means(self, &quantities)))
    }
}
