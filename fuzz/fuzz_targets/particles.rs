//! Any bytes as a particle file are read or refused, with and without `columns`.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::Builder::new().suffix(".dat").tempfile().unwrap();
    std::fs::write(&file, bytes).unwrap();
    for columns in ["", ", columns = ['x', 'y', 'z', 'radius']"] {
        let text = format!(
            "domain.size = [1, 1, 1]\nboundary.x = 'periodic'\ntime.end = 1\n\
             particles = [{{ density = 2500, diameter = 0.01, file = {:?}{columns} }}]",
            file.path()
        );
        let _ = case::read_text(&text, "fuzz.toml".as_ref(), &[], &Default::default());
    }
});
