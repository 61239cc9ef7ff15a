//! Any bytes as an STL and as an OBJ file are refused, or give a solid that answers questions.

#![no_main]

use geometry::{Solid, Transform};
use glam::DVec3;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for suffix in [".stl", ".obj"] {
        let file = tempfile::Builder::new().suffix(suffix).tempfile().unwrap();
        std::fs::write(&file, bytes).unwrap();
        if let Ok(solid) = Solid::from_file(file.path(), Transform::NONE) {
            let (point, size) = (solid.bounds().centre(), solid.bounds().size().length());
            assert!(solid.signed_distance(point).distance.is_finite());
            solid.touches(point, size, &mut Vec::new());
            solid.crossing(point, point + size * DVec3::ONE);
        }
    }
});
