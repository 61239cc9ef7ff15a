//! Files that earlier releases wrote, one folder for each version of the formats. They never change.

use std::fs;

use crate::support::{Case, repository};

#[test]
fn the_files_of_format_1_open_whole() {
    let stored = repository().join("tests/formats/1");
    let case = Case::from_file(stored.join("case.toml"));
    let old = case.set("time.steps", 1).run();
    for name in ["checkpoint.h5", "final.h5", "series.csv"] {
        fs::copy(stored.join(name), old.directory.join(name)).unwrap();
    }
    let (written, rows) = (old.last(), old.series("step").len());

    // With no step left to take, the run writes out what it has read.
    assert_eq!(case.resume(&old).ranks(2).run().last().difference(&written), None);
    let extended = case.set("time.steps", 41).resume(&old).run();
    assert_eq!(extended.series("step").len(), rows + 1);

    let snapshot = stored.join("final.h5");
    let text = format!(
        "domain.size = [0.003, 0.003, 0.004]\nboundary.x = 'periodic'\ntime.steps = 1\nparticles = [{{ file = {snapshot:?} }}]"
    );
    assert_eq!(
        Case::new(text).run().series("particles")[0],
        extended.series("particles")[rows - 1]
    );
}
