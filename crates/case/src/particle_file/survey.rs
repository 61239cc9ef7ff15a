//! One pass over a file of particles, to check it and to sum it up.

use super::{ParticleFileError, Reading};
use crate::limits::LARGEST;
use crate::schema::{ParticleRecord, Region, norm, sphere_volume};
use crate::text::{short, triple};

/// Lighter grains are more likely to be in g/cm³, kg/m³.
const LIGHTEST: f64 = 25.0;
/// A program leaves its particles no farther than this beyond a periodic face, in periods.
const STRAY: f64 = 0.1;
const NOWHERE: Region = Region { min: [f64::INFINITY; 3], max: [f64::NEG_INFINITY; 3] };
const NO_RANGE: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];

pub(crate) struct Survey {
    /// It shows which quantities the file has.
    pub first: ParticleRecord,
    pub count: u64,
    pub diameter_range: [f64; 2],
    pub density_range: [f64; 2],
    pub total_volume: f64,
    pub total_mass: f64,
    pub largest_speed: f64,
    /// From the domain's lower corner.
    pub bounds: Region,
    pub remarks: Vec<String>,
}

impl Survey {
    /// `misplaced` says what is wrong with a stated position.
    pub fn of(
        reading: &Reading,
        misplaced: impl Fn([f64; 3]) -> Option<String>,
    ) -> Result<Self, ParticleFileError> {
        let mut survey = Self {
            first: ParticleRecord::default(),
            count: 0,
            diameter_range: NO_RANGE,
            density_range: NO_RANGE,
            total_volume: 0.0,
            total_mass: 0.0,
            largest_speed: 0.0,
            bounds: NOWHERE,
            remarks: Vec::new(),
        };
        let Reading { group, domain, .. } = *reading;
        let problem = |position| misplaced(domain.stated(reading.in_domain(position)));
        let (mut unwrapped, mut fits) = (NOWHERE, true);
        let findings = reading.stream(&mut |record| {
            check(&record)?;
            widen_to(&mut unwrapped, record.position);
            let position = reading.in_domain(record.position);
            fits = fits && misplaced(domain.stated(position)).is_none();
            survey.add(ParticleRecord { position, ..record }, group.density, group.mean_volume);
            Ok(())
        })?;
        let placed = |corner: [f64; 3]| {
            [0, 1, 2].map(|axis| corner[axis] * group.scale + group.translate[axis])
        };
        let own_box = findings
            .bounds
            .map(|Region { min, max }| Region { min: placed(min), max: placed(max) });
        if !fits {
            // Only now is the cure known. A second pass finds the line.
            let (cure, mut number) = (survey.cure(reading, own_box, unwrapped), 0..);
            reading.stream(&mut |record| {
                let number = number.next().unwrap_or(0);
                problem(record.position)
                    .map_or(Ok(()), |problem| Err(format!("particle {number} {problem}. {cure}")))
            })?;
        }
        survey.remarks = findings.remarks;
        if survey.count > 0 {
            survey.remark_on_units(reading, own_box);
            survey.remark_on_periods(reading, own_box, unwrapped);
        }
        Ok(survey)
    }

    /// What would bring the particles, whose centres lie within `centres`, into the domain.
    fn cure(
        &self,
        Reading { group, domain, .. }: &Reading,
        own_box: Option<Region>,
        centres: Region,
    ) -> String {
        let fits = |region: &Region, scale: f64| {
            (0..3).all(|axis| scale * region.size()[axis] <= 1.001 * domain.size[axis])
        };
        let (radius, room) = (0.5 * self.diameter_range[1].max(0.0), domain.stated_region());
        let is_in = |axis: usize| {
            room.min[axis] <= centres.min[axis] && centres.max[axis] <= room.max[axis]
        };
        let corner = |axis: usize| {
            let slack = 0.5 * (domain.size[axis] - centres.size()[axis]);
            if is_in(axis) { room.min[axis] } else { centres.min[axis] - slack.min(radius) }
        };
        let origin = own_box.filter(|own| fits(own, 1.0)).map(|own| own.min);
        let cure = match origin.or(fits(&centres, 1.0).then(|| [0, 1, 2].map(corner))) {
            Some(origin) => format!(
                "set `domain.origin` = {}, or `translate` = {}",
                triple(origin),
                triple([0, 1, 2].map(|axis| group.translate[axis] + room.min[axis] - origin[axis]))
            ),
            None if fits(&centres, 0.01) && !fits(&centres, 0.1) => {
                "if they are in centimetres, set `scale` = 0.01".into()
            }
            None if fits(&centres, 0.001) && !fits(&centres, 0.1) => {
                "if they are in millimetres, set `scale` = 0.001".into()
            }
            None => "enlarge `domain.size`, or set `scale`".into(),
        };
        format!("The centres span {centres}; {cure}")
    }

    fn remark_on_units(&mut self, reading: &Reading, own_box: Option<Region>) {
        if self.first.density.is_some() && self.density_range[1] < LIGHTEST {
            self.remarks.push(format!(
            "has densities of at most {} kg/m³, and may not be in SI units; if so, convert them, or leave them out with `columns`",
            short(self.density_range[1])
        ));
        }
        let ratio = |own: Region| norm(own.size()) / norm(reading.domain.size);
        if let Some(own) = own_box.filter(|&own| !(0.03..8.0).contains(&ratio(own))) {
            self.remarks.push(format!(
            "has a box of {own}, which is {} times the domain; if its units are not metres, set `scale`",
            short(ratio(own))
        ));
        }
    }

    /// Particles that are wrapped into another period than their own may land on each other.
    fn remark_on_periods(&mut self, reading: &Reading, own_box: Option<Region>, centres: Region) {
        let (room, size) = (reading.domain.stated_region(), reading.domain.size);
        let is_foreign = |&axis: &usize| {
            let beyond =
                (room.min[axis] - centres.min[axis]).max(centres.max[axis] - room.max[axis]);
            match own_box {
                Some(own) => (own.size()[axis] / size[axis] - 1.0).abs() > 1e-4,
                None => beyond > STRAY * size[axis],
            }
        };
        if let Some(axis) = (0..3).filter(|&axis| reading.periodic[axis]).find(is_foreign) {
            let (what, own) =
                own_box.map_or(("centres that span", centres), |own| ("a box of", own));
            self.remarks.push(format!(
            "has {what} {own}, and the domain is periodic over {} m along {}; the particles are wrapped into that, so check `domain.size` and `domain.origin`",
            short(size[axis]),
            ["x", "y", "z"][axis]
        ));
        }
    }

    fn add(&mut self, record: ParticleRecord, density: f64, volume: f64) {
        let widen = |[least, most]: [f64; 2], value: f64| [least.min(value), most.max(value)];
        if self.count == 0 {
            self.first = record;
        }
        self.count += 1;
        let density = record.density.unwrap_or(density);
        let volume = record.diameter.map_or(volume, sphere_volume);
        self.total_volume += volume;
        self.total_mass += density * volume;
        self.density_range = widen(self.density_range, density);
        if let Some(diameter) = record.diameter {
            self.diameter_range = widen(self.diameter_range, diameter);
        }
        self.largest_speed = self.largest_speed.max(record.velocity.map_or(0.0, norm));
        widen_to(&mut self.bounds, record.position);
    }
}

fn widen_to(region: &mut Region, point: [f64; 3]) {
    for axis in 0..3 {
        region.min[axis] = region.min[axis].min(point[axis]);
        region.max[axis] = region.max[axis].max(point[axis]);
    }
}

fn check(record: &ParticleRecord) -> Result<(), String> {
    for (name, value) in [("diameter", record.diameter), ("density", record.density)] {
        if let Some(value) = value.filter(|value| !(1.0 / LARGEST..=LARGEST).contains(value)) {
            return Err(format!(
                "the {name} must be above 0 and of a physical scale, but is {value:?}"
            ));
        }
    }
    let vectors = [Some(record.position), record.velocity, record.angular_velocity];
    match vectors.iter().flatten().flatten().find(|value| !(-LARGEST..=LARGEST).contains(*value)) {
        Some(value) => {
            Err(format!("a position or velocity is {value:?}, which is beyond any physical scale"))
        }
        None => Ok(()),
    }
}
