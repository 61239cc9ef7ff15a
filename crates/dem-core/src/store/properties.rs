//! Properties of particles, each declared once by name.
//!
//! A block keeps one table for each rule of sending, with a row for each particle. A table without
//! properties has no width, so a run pays nothing for what it does not declare.

use std::ops::{Index, IndexMut};

use crate::store::order::Order;

/// When a property goes to another block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sent {
    /// To the ghosts in every substep before which it may have changed, and with a migrant.
    EachSubstep,
    /// When a ghost is made, and with a migrant. Changing it makes the block's ghosts anew.
    WithNewGhost,
    /// With a migrant only. Ghosts lack it.
    OnMigration,
    /// Never, so it is scratch: it returns to its default when the particle changes its block, and
    /// neither the hash nor a checkpoint has it.
    Never,
}

/// The declaration of some numbers that every particle, or every contact, carries.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Property {
    /// Its name in checkpoints and snapshots.
    pub name: &'static str,
    /// Its SI unit, or `1`.
    pub unit: &'static str,
    /// How many numbers it has.
    pub width: usize,
    /// When it goes to another block.
    pub sent: Sent,
    /// Each of its numbers in a new particle, and after a checkpoint that lacks it.
    pub default: f64,
    /// Whether snapshots show it.
    pub in_snapshots: bool,
}

impl Property {
    /// A property that starts at zero and stays out of snapshots.
    pub const fn new(name: &'static str, unit: &'static str, width: usize, sent: Sent) -> Self {
        Self { name, unit, width, sent, default: 0.0, in_snapshots: false }
    }

    /// The same with another default.
    pub const fn starting_at(self, default: f64) -> Self {
        Self { default, ..self }
    }

    /// The same, shown in snapshots.
    pub const fn shown(self) -> Self {
        Self { in_snapshots: true, ..self }
    }
}

/// Where some properties lie in the blocks of a run. Look it up once, outside the loop.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    sent: Sent,
    offset: usize,
    width: usize,
}

/// A [`Column`] of a block. A particle's index gives its numbers.
#[derive(Clone, Copy)]
pub struct Values<T> {
    table: T,
    stride: usize,
    column: Column,
}

impl<T> Values<T> {
    /// Rows of the same width that follow one another in `table`.
    pub(crate) fn packed<'a>(&self, table: &'a [f64]) -> Values<&'a [f64]> {
        Values { table, stride: self.column.width, column: Column { offset: 0, ..self.column } }
    }
}

impl<T: AsRef<[f64]>> Index<usize> for Values<T> {
    type Output = [f64];

    #[inline(always)]
    fn index(&self, particle: usize) -> &[f64] {
        &self.table.as_ref()[particle * self.stride + self.column.offset..][..self.column.width]
    }
}

impl IndexMut<usize> for Values<&mut [f64]> {
    #[inline(always)]
    fn index_mut(&mut self, particle: usize) -> &mut [f64] {
        &mut self.table[particle * self.stride + self.column.offset..][..self.column.width]
    }
}

/// The properties that share a rule of sending.
#[derive(Default)]
struct Table {
    /// The row of a new particle.
    defaults: Vec<f64>,
    rows: Vec<f64>,
}

impl Table {
    #[inline]
    fn width(&self) -> usize {
        self.defaults.len()
    }

    #[inline]
    fn row(&self, index: usize) -> &[f64] {
        &self.rows[index * self.width()..][..self.width()]
    }
}

/// The declared properties of a block's particles, and of its ghosts where they have them.
#[derive(Default)]
pub(crate) struct Properties {
    /// By their rule of sending, and then as they were given.
    declared: Vec<Property>,
    tables: [Table; 4],
    /// Whether what ghosts get only once may have changed since they got it.
    ghosts_are_stale: bool,
    /// The same for what they get whenever it changes.
    have_changed: bool,
}

impl Properties {
    pub fn new(declared: &[Property]) -> Self {
        let mut properties = Self { declared: declared.to_vec(), ..Self::default() };
        properties.declared.sort_by_key(|property| property.sent);
        for &Property { sent, default, width, .. } in &properties.declared {
            properties.tables[sent as usize].defaults.extend(std::iter::repeat_n(default, width));
        }
        properties
    }

    /// Those that are state, in the order of [`Self::append_state`].
    pub fn of_state(&self) -> impl Iterator<Item = Property> {
        self.declared.iter().copied().filter(|property| property.sent != Sent::Never)
    }

    pub fn column(&self, run: &[Property]) -> Option<Column> {
        let sent = run.first()?.sent;
        let first = self.declared.windows(run.len()).position(|window| {
            window
                .iter()
                .zip(run)
                .all(|(found, wanted)| found.name == wanted.name && found.sent == sent)
        })?;
        let width_of = |properties: &[Property]| {
            properties.iter().filter(|other| other.sent == sent).map(|other| other.width).sum()
        };
        Some(Column { sent, offset: width_of(&self.declared[..first]), width: width_of(run) })
    }

    #[inline(always)]
    pub fn values(&self, column: Column) -> Values<&[f64]> {
        let table = &self.tables[column.sent as usize];
        Values { stride: table.width(), table: &table.rows, column }
    }

    #[inline(always)]
    pub fn values_mut(&mut self, column: Column) -> Values<&mut [f64]> {
        self.ghosts_are_stale |= column.sent == Sent::WithNewGhost;
        self.have_changed |= column.sent == Sent::EachSubstep;
        let table = &mut self.tables[column.sent as usize];
        Values { stride: table.width(), table: &mut table.rows, column }
    }

    /// Asks for what only the particle at `index` has, which is the most.
    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        let table = &self.tables[Sent::OnMigration as usize];
        for at in (0..table.width()).step_by(8) {
            lanes::prefetch(&table.rows, index * table.width() + at);
        }
    }

    pub fn take_ghosts_are_stale(&mut self) -> bool {
        std::mem::take(&mut self.ghosts_are_stale)
    }

    pub fn take_have_changed(&mut self) -> bool {
        std::mem::take(&mut self.have_changed)
    }

    /// Makes the next message to the ghosts a whole one.
    pub fn note_change(&mut self) {
        self.have_changed = true;
    }

    /// The numbers that a particle has under one rule.
    #[inline]
    pub fn width(&self, sent: Sent) -> usize {
        self.tables[sent as usize].width()
    }

    fn state_tables(&self) -> &[Table] {
        &self.tables[..Sent::Never as usize]
    }

    /// The numbers of a particle that are state.
    pub fn state_width(&self) -> usize {
        self.state_tables().iter().map(Table::width).sum()
    }

    /// The state of a new particle, with the defaults of `others` where they have the name.
    pub fn default_state(&self, others: &[Property]) -> Vec<f64> {
        let numbers = |own: Property| {
            let default =
                others.iter().find(|other| other.name == own.name).unwrap_or(&own).default;
            std::iter::repeat_n(default, own.width)
        };
        self.of_state().flat_map(numbers).collect()
    }

    /// Where a property begins in the state of a particle.
    pub fn offset_in_state(&self, name: &str) -> Option<usize> {
        let place = self.of_state().position(|property| property.name == name)?;
        Some(self.of_state().take(place).map(|property| property.width).sum())
    }

    /// Gives the spheres of clumps the rows that ghosts have: each that of its particle in `owners`.
    pub fn add_spheres(&mut self, owners: impl Iterator<Item = usize> + Clone) {
        for table in &mut self.tables[..Sent::OnMigration as usize] {
            let width = table.width();
            owners.clone().for_each(|owner| {
                table.rows.extend_from_within(owner * width..(owner + 1) * width)
            });
        }
    }

    /// Appends the state of one particle to `numbers`.
    pub fn append_state(&self, index: usize, numbers: &mut Vec<f64>) {
        for table in self.state_tables().iter().filter(|table| table.width() > 0) {
            numbers.extend_from_slice(table.row(index));
        }
    }

    /// Adds `count` particles, whose `states` follow one another.
    pub fn extend(&mut self, count: usize, states: &[f64]) {
        let (stride, mut offset) = (self.state_width(), 0);
        let [state_tables @ .., scratch] = &mut self.tables;
        for table in state_tables.iter_mut().filter(|table| table.width() > 0) {
            let width = table.width();
            table.rows.reserve_exact(count * width);
            for state in states.chunks_exact(stride) {
                table.rows.extend_from_slice(&state[offset..][..width]);
            }
            offset += width;
        }
        scratch.rows.extend(scratch.defaults.iter().cycle().take(count * scratch.width()));
    }

    /// Appends to `message` what the particles at `indices` have under one rule.
    #[inline]
    pub fn send(&self, sent: Sent, indices: &[u32], message: &mut Vec<f64>) {
        let table = &self.tables[sent as usize];
        if table.width() > 0 {
            indices.iter().for_each(|&index| message.extend_from_slice(table.row(index as usize)));
        }
    }

    /// Replaces the rows of the ghosts, which come after `own` particles, under one rule.
    #[inline]
    pub fn set_ghosts<'a>(
        &mut self,
        sent: Sent,
        own: usize,
        parts: impl Iterator<Item = &'a [f64]>,
    ) {
        let table = &mut self.tables[sent as usize];
        if table.width() > 0 {
            table.rows.truncate(own * table.width());
            parts.for_each(|part| table.rows.extend_from_slice(part));
        }
    }

    pub fn drop_ghosts(&mut self, own: usize) {
        self.tables.iter_mut().for_each(|table| table.rows.truncate(own * table.width()));
    }

    /// Follows a rearrangement of the particles.
    pub fn reorder(&mut self, order: &Order) {
        for Table { defaults, rows } in self.tables.iter_mut().filter(|table| table.width() > 0) {
            order.apply_to_rows(rows, defaults.len());
        }
    }
}
