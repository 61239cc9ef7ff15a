//! `report DIR` writes a run's page, and `report SNAPSHOT.h5 PICTURE.png` draws one snapshot.

use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let result = match &arguments[..] {
        [directory] => report::write(directory).map(|page| println!("{}", page.display())),
        [snapshot, png] => report::picture(snapshot, png),
        _ => {
            eprintln!("usage: report DIR | report SNAPSHOT.h5 PICTURE.png");
            return ExitCode::from(2);
        }
    };
    result
        .inspect_err(|error| eprintln!("{error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
