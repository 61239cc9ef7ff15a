//! The manual page, and the topics that it shares with `--help`.

use std::io::{self, Write};

use clap::Command;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};

const TOPICS: [(&str, &[(&str, &str)]); 3] = [
    (
        "Examples",
        &[
            ("dps-mpi new settling-cloud", "Write an example case"),
            ("dps-mpi check settling-cloud.toml", "See its size and time steps"),
            ("mpirun -n 2 dps-mpi settling-cloud.toml", "Run it on two ranks"),
            ("dps-mpi report output/settling-cloud", "Make a page of its results"),
        ],
    ),
    (
        "Environment",
        &[
            ("DPS_SIMD", "Forces an instruction set: scalar, avx2, avx512 or neon"),
            ("RUST_LOG", "How much a run says: warn, info (the default) or debug"),
        ],
    ),
    (
        "Exit status",
        &[
            ("0", "Finished, or paused with a checkpoint by SIGINT, SIGTERM, SIGUSR1 or the clock"),
            ("1", "A failure outside the case, such as a full disk"),
            ("2", "A bad case or argument"),
            ("3", "The run went unstable"),
        ],
    ),
];

/// The end of `--help`.
pub fn topics() -> String {
    let topic = |(title, entries): (&str, &[(&str, &str)])| {
        let width = entries.iter().map(|(term, _)| term.len()).max().unwrap_or(0);
        let lines = entries.iter().map(|(term, meaning)| format!("\n  {term:width$}  {meaning}"));
        format!("{title}:{}", lines.collect::<String>())
    };
    TOPICS.map(topic).join("\n\n")
}

/// One page in roff for the program and all its commands.
pub fn write(program: Command, out: &mut dyn Write) -> io::Result<()> {
    let mut program = program.disable_help_subcommand(true);
    program.build();
    let page = Man::new(program.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;

    let mut synopsis = Roff::new();
    synopsis.control("SH", ["SYNOPSIS"]).control("nf", []);
    for command in [&program].into_iter().chain(program.get_subcommands()) {
        synopsis.text([roman(usage(command))]);
    }
    synopsis.control("fi", []).to_writer(out)?;
    page.render_description_section(out)?;
    page.render_options_section(out)?;

    let mut rest = Roff::new();
    rest.control("SH", ["COMMANDS"]);
    for command in program.get_subcommands() {
        let about = command.get_long_about().or(command.get_about()).map(ToString::to_string);
        entry(&mut rest, &usage(command), &about.unwrap_or_default());
        rest.control("RS", []);
        for argument in command.get_arguments().filter(|argument| argument.get_id() != "help") {
            let help = argument.get_help().map(ToString::to_string);
            entry(&mut rest, &argument.to_string(), &help.unwrap_or_default());
        }
        rest.control("RE", []);
    }
    for (title, entries) in TOPICS {
        rest.control("SH", [title.to_uppercase().as_str()]);
        entries.iter().for_each(|(term, meaning)| entry(&mut rest, term, meaning));
    }
    rest.control("SH", ["SEE ALSO"]).text([
        bold("mpirun"),
        roman("(1), and the tutorial and case reference in /usr/share/doc/dps-mpi/docs"),
    ]);
    rest.to_writer(out)
}

fn usage(command: &Command) -> String {
    let usage = command.clone().render_usage().to_string();
    usage.lines().next().unwrap_or_default().trim_start_matches("Usage: ").to_owned()
}

fn entry(page: &mut Roff, term: &str, meaning: &str) {
    page.control("TP", []).text([bold(term)]).text([roman(meaning)]);
}
