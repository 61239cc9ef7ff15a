//! What is declared as state goes wherever a particle or a block goes, and nothing else matters.

use std::collections::BTreeMap;

use dem_core::{Grains, Property, Sent};
use output::checkpoint;
use solver::Simulation;

use crate::support::{Case, Job, Run};

/// What a job prints at its end, so that one that never ran cannot pass.
const DONE: &str = "the job is done";

#[track_caller]
fn assert_done(run: &Run) {
    assert!(run.log.contains(DONE), "{}", run.log);
}

const TEMPERATURE: Property = Property::new("temperature", "K", 1, Sent::EachSubstep).shown();
const AXES: Property = Property::new("axes", "m", 2, Sent::WithNewGhost);
const ORIGIN: Property = Property::new("origin", "m", 3, Sent::OnMigration);
const DECLARED: [Property; 3] = [ORIGIN, TEMPERATURE, AXES];
/// Declared only after the checkpoint was written.
const WETNESS: Property = Property::new("wetness", "1", 1, Sent::OnMigration).starting_at(0.25);

/// No two particles have one radius, and a ghost has it too, so the values are made from it.
fn expected(property: Property, radius: f64, step: u64) -> Vec<f64> {
    match property.sent {
        Sent::EachSubstep => vec![radius + step as f64],
        Sent::WithNewGhost => vec![2.0 * radius, 3.0 * radius],
        _ => vec![-radius, 1.0 / radius, radius * radius],
    }
}

fn assign(simulation: &mut Simulation, property: Property) {
    for grains in simulation.blocks.iter_mut().map(|block| &mut block.grains) {
        for index in 0..grains.len() {
            let values = expected(property, grains.motion()[index].radius(), simulation.step);
            let column = grains.column(&[property]);
            grains.values_mut(column)[index].copy_from_slice(&values);
        }
    }
}

fn grains(simulation: &Simulation) -> impl Iterator<Item = &Grains> {
    simulation.blocks.iter().map(|block| &block.grains)
}

/// Of the particles and of their ghosts.
fn assert_intact(job: &Job, simulation: &mut Simulation) {
    simulation.swarm.refresh_ghosts(&mut simulation.blocks);
    for grains in grains(simulation) {
        for property in DECLARED {
            let values = grains.values(grains.column(&[property]));
            let holders = match property.sent {
                Sent::OnMigration => grains.motion(),
                _ => grains.motion_with_ghosts(),
            };
            for (index, motion) in holders.iter().enumerate() {
                let expected = expected(property, motion.radius(), simulation.step);
                assert_eq!(values[index], expected, "{} of {index}", property.name);
            }
        }
    }
    let ghosts = grains(simulation).map(|grains| grains.motion_with_ghosts().len() - grains.len());
    assert!(job.sum(ghosts.sum()) > 50);
    assert_eq!(job.sum(grains(simulation).map(Grains::len).sum()), 300);
}

/// The block of each of this rank's particles.
fn homes(simulation: &Simulation) -> BTreeMap<u64, usize> {
    let of_block = |(block, grains): (usize, &Grains)| -> Vec<_> {
        grains.traits().iter().map(|traits| (traits.id, block)).collect()
    };
    grains(simulation).enumerate().flat_map(of_block).collect()
}

fn fly(job: &Job, simulation: &mut Simulation) {
    let before = homes(simulation);
    for _ in 0..10 {
        simulation.advance();
        assign(simulation, TEMPERATURE);
        assert_intact(job, simulation);
    }
    let migrants = homes(simulation).into_iter().filter(|(id, home)| before.get(id) != Some(home));
    assert!(job.sum(migrants.count()) > 30, "too few particles have migrated");
}

fn carry_properties(job: &Job) {
    let world = &job.world;
    if job.resumes() {
        let mut simulation = job.restore(&[WETNESS, AXES, TEMPERATURE, ORIGIN]);
        assert_eq!(simulation.step, 10);
        assert_intact(job, &mut simulation);
        fly(job, &mut simulation);
        for grains in grains(&simulation) {
            let wetness = grains.values(grains.column(&[WETNESS]));
            assert!((0..grains.len()).all(|index| wetness[index] == [0.25]));
        }
        return;
    }
    let mut simulation = job.start(&DECLARED);
    let blank = simulation.state_hash(world);
    DECLARED.into_iter().for_each(|property| assign(&mut simulation, property));
    assert_ne!(simulation.state_hash(world), blank);
    assert_intact(job, &mut simulation);
    fly(job, &mut simulation);

    let (hash, owned) = (simulation.state_hash(world), simulation.partition.own_cells(world));
    simulation.rebalance(world);
    assert_ne!(simulation.partition.own_cells(world), owned, "no block has moved");
    assert_intact(job, &mut simulation);
    assert_eq!(simulation.state_hash(world), hash);

    let mut output = job.new_output();
    output.write_snapshot(world, &mut simulation, true).unwrap();
    checkpoint::write(world, &mut simulation, &mut output).unwrap();
}

#[test]
fn a_declared_property_survives_ghosting_migration_balancing_and_a_resume() {
    if let Some(job) = Job::find() {
        carry_properties(&job);
        return println!("{DONE}");
    }
    // A cloud drifts through the lower blocks, which the even deal gives to one rank.
    let case = Case::new(
        r#"
        domain = { size = [0.012, 0.012, 0.024], gravity = [0, 0, 0] }
        boundary = { x = "periodic", y = "periodic" }
        time = { steps = 20, step = 4e-4, substeps = 40 }
        contact.duration = 2e-4

        [[particles]]
        density = 2500
        diameter = { distribution = "lognormal", median = 7e-4, sigma = 0.2, min = 5e-4, max = 1e-3 }
        count = 300
        region = { min = [0, 0, 0], max = [0.012, 0.012, 0.008] }
        velocity = [0.8, -0.5, 0.4]
        "#,
    )
    .in_test("state::a_declared_property_survives_ghosting_migration_balancing_and_a_resume");
    let first = case.ranks(2).blocks([2, 2, 4]).run();
    assert_done(&first);
    assert_done(&case.ranks(3).blocks([3, 1, 2]).resume(&first).run());

    let particles =
        hdf5::File::open(first.directory.join("final.h5")).unwrap().group("particles").unwrap();
    let [diameters, temperatures] = ["diameter", "temperature"]
        .map(|name| particles.dataset(name).unwrap().read_raw::<f64>().unwrap());
    assert!(diameters.iter().map(|diameter| 0.5 * diameter + 10.0).eq(temperatures));
    assert!(!particles.link_exists("origin"));
}

fn renew_scratch_now_and_then(job: &Job) {
    let world = &job.world;
    let mut unbroken = job.start(&[]);
    let mut hashes = Vec::new();
    for _ in 0..unbroken.problem.case.time.steps {
        unbroken.advance();
        hashes.push(unbroken.state_hash(world));
    }
    let mut renewed = job.start(&[]);
    for hash in hashes {
        if [0, 3, 4].contains(&(renewed.step % 7)) {
            renewed.renew_scratch(world);
        }
        renewed.advance();
        assert_eq!(renewed.state_hash(world), hash, "after step {}", renewed.step);
    }

    assert!(renewed.count_fed(world) > Some(5));
    let mut contacts = 0;
    grains(&renewed).for_each(|grains| grains.for_each_contact_row(|_, _| contacts += 1));
    assert!(job.sum(contacts) > 20, "too few contacts have a memory");
}

#[test]
fn fresh_scratch_in_mid_run_leaves_the_hash() {
    if let Some(job) = Job::find() {
        renew_scratch_now_and_then(&job);
        return println!("{DONE}");
    }
    // Grains of several sizes are fed onto a bed that a sliding floor drags along.
    let dry = Case::new(
        r#"
        domain = { size = [0.006, 0.004, 0.006], cell_size = 0.001 }
        boundary = { x = "periodic", z_min = { type = "wall", velocity = [0.1, 0, 0] } }
        time = { steps = 30, step = 2e-4, substeps = 10 }
        contact = { tangential = "history", rolling_friction = 0.1, duration = 3e-4 }

        [[particles]]
        density = 2650
        diameter = { distribution = "lognormal", median = 7e-4, sigma = 0.2, min = 5e-4, max = 9e-4 }
        count = 80
        region = { min = [0, 0, 0], max = [0.006, 0.004, 0.0018] }
        packing = "settled"

        [[particles]]
        density = 7800
        diameter = 5e-4
        feed = { rate = 2e-3 }
        region = { min = [0, 0, 0.002], max = [0.006, 0.004, 0.004] }
        velocity = [0.1, 0, -0.3]
        "#,
    )
    .in_test("state::fresh_scratch_in_mid_run_leaves_the_hash");
    let wet = dry.set("fluid", "{ density = 1000, viscosity = 1e-3 }").set("time.subcycles", 2);
    for case in [dry, wet.set("model.equations", "gns"), wet.set("model.equations", "vans")] {
        assert_done(&case.ranks(2).blocks([2, 1, 2]).run());
    }
}
