//! `lasm completions` and `lasm man`, which both come from the definition of the command line.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap_complete::Shell;
use clap_mangen::Man;

use crate::files::{Destination, reason};
use crate::report::Reporter;

#[derive(Debug, clap::Args)]
pub(crate) struct CompletionsArguments {
    /// The shell to write the script for
    shell: Shell,

    /// Write it to this file, whose folders are created [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,
}

impl CompletionsArguments {
    pub(crate) fn run(self, mut program: clap::Command, reporter: &Reporter) {
        // The generator would panic at a closed pipe.
        let (mut script, name) = (Vec::new(), program.get_name().to_owned());
        clap_complete::generate(self.shell, &mut program, name, &mut script);
        let Some(path) = self.out else { return reporter.print(|out| out.write_all(&script)) };
        if let Err(error) = save(&path, |file| file.write_all(&script)) {
            reporter.error(&path.to_string_lossy(), format!("cannot write the script: {}", reason(&error)));
        }
    }
}

#[derive(Debug, clap::Args)]
pub(crate) struct ManArguments {
    /// The command whose page is written to standard output [default: lasm itself]
    #[arg(conflicts_with = "out")]
    command: Option<String>,

    /// Write all pages to this folder, such as ~/.local/share/man/man1
    #[arg(short, long, value_name = "FOLDER")]
    out: Option<PathBuf>,
}

impl ManArguments {
    pub(crate) fn run(self, program: clap::Command, reporter: &Reporter) {
        let mut program = program.disable_help_subcommand(true);
        program.build();
        let page = |command: &clap::Command| {
            Man::new(command.clone()).source(concat!("lasm ", env!("CARGO_PKG_VERSION"))).manual("lasm manual")
        };
        match (self.out, self.command) {
            (Some(folder), _) => {
                let mut pages = std::iter::once(&program).chain(program.get_subcommands()).map(page);
                let saved =
                    pages.try_for_each(|page| save(&folder.join(page.get_filename()), |file| page.render(file)));
                if let Err(error) = saved {
                    reporter.error(&folder.to_string_lossy(), format!("cannot write the pages: {}", reason(&error)));
                }
            }
            (None, None) => reporter.print(|out| page(&program).render(out)),
            (None, Some(name)) => match program.find_subcommand(&name) {
                Some(command) => reporter.print(|out| page(command).render(out)),
                None => reporter.bad_usage(format!("there is no command `{name}`; `lasm help` lists them")),
            },
        }
    }
}

fn save(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut file = Destination::open(path)?;
    content(&mut file)?;
    file.commit()
}
