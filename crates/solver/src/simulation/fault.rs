//! Noticing that a run has gone unstable, and saying what to change.

use case_file::Equations;
use glam::DVec3;

use super::Simulation;

impl Simulation {
    /// Where and how this rank's blocks have gone unstable, if they have.
    pub fn fault(&self) -> Option<String> {
        let case = &self.problem.case;
        let when =
            || format!("the run went unstable in step {}, at t = {:.4e} s", self.step, self.time());
        let place = |at: DVec3| {
            let [x, y, z] = case.domain.stated(at);
            format!("({x:.4e}, {y:.4e}, {z:.4e}) m")
        };
        let advice = || {
            let is_explicit = case.fluid.is_some() && case.model.equations == Equations::Gns;
            if is_explicit {
                ", or use `model.equations = \"vans\"`, whose drag is implicit"
            } else {
                ""
            }
        };
        let fluids = self.blocks.iter().filter_map(|block| block.fluid.as_ref());
        if let Some((cell, cause)) = fluids.filter_map(|fluid| fluid.lattice().instability()).next()
        {
            let centre =
                (DVec3::from(cell.map(f64::from)) + 0.5) * case.domain.cell_size.unwrap_or(0.0);
            let cure = match case.model.equations {
                Equations::Gns => advice().to_owned(),
                Equations::Vans => format!(
                    " with `time.lattice_steps` at {} as now, or raise that",
                    case.time.lattice_steps
                ),
            };
            return Some(format!(
                "{}: {cause} in the cell at {}. Lower `time.step` (now {:.4e} s){cure}",
                when(),
                place(centre),
                case.time.step,
            ));
        }
        let runaway = self
            .blocks
            .iter()
            .filter_map(|block| block.grains.runaway())
            .min_by_key(|runaway| runaway.id)?;
        Some(format!(
            "{}: particle {} at {} reached {:.3e} m/s, too fast for substeps of {:.4e} s. Raise \
             `time.substeps` (now {}) or lower `time.step`, and check that no particles overlap at the start{}",
            when(),
            runaway.id,
            place(runaway.position),
            runaway.speed,
            case.time.substep(),
            case.time.substeps,
            advice()
        ))
    }
}
