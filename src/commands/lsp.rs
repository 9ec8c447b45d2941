//! `lasm lsp`: the language server, on standard input and output.

use std::io;

use crate::report::Reporter;
use crate::targets::lasm::Disk;

#[derive(Debug, clap::Args)]
pub(crate) struct Arguments {
    /// Speak over standard input and output. This is the only way; the flag is for editors that always pass it
    #[arg(long)]
    stdio: bool,
}

impl Arguments {
    pub(crate) fn run(self, reporter: &Reporter) {
        match lasm_lsp::serve(io::stdin().lock(), io::stdout(), &Disk) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => reporter.error("<stdin>", error.to_string()),
            _ => {}
        }
    }
}
