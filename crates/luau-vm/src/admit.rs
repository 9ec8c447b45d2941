//! Making a chunk of any version fit for the VM, which trusts whatever it loads.

use std::error::Error;

use lasm_luau::Version;

/// The oldest version that the VM loads.
pub const OLDEST_VERSION: Version = Version::V3;

/// The bytes to load in place of a chunk, or why it could crash the VM.
pub(crate) fn admit(bytes: &[u8]) -> Result<Vec<u8>, String> {
    verified(bytes).map_err(|error| error.to_string())
}

fn verified(bytes: &[u8]) -> Result<Vec<u8>, Box<dyn Error>> {
    let chunk = lasm_luau::read(bytes)?;
    let version = chunk.version.max(OLDEST_VERSION);
    let chunk = lasm_luau::convert(chunk, version)?;
    match lasm_luau::verify(&chunk).into_iter().find(|finding| finding.is_error()) {
        Some(finding) => Err(format!("the chunk is unsound ({}): {}", finding.rule.code(), finding.message).into()),
        None => Ok(lasm_luau::write_with_current_classes(chunk)?),
    }
}

#[cfg(test)]
mod tests {
    use std::io;

    use super::*;
    use crate::{Cause, CompileOptions, Host, RunOptions, compile, run};

    /// Has one chunk as every module.
    struct Modules(Vec<u8>);

    impl Host for Modules {
        fn print(&mut self, _: &[u8]) -> io::Result<()> {
            Ok(())
        }

        fn find_module(&mut self, _: &str, path: &str) -> Result<String, String> {
            Ok(path.to_owned())
        }

        fn load_module(&mut self, _: &str) -> Result<Vec<u8>, String> {
            Ok(self.0.clone())
        }
    }

    fn chunk(source: &str) -> lasm_luau::Chunk {
        lasm_luau::read(&compile("a.luau", source, &CompileOptions::default()).unwrap()).unwrap()
    }

    #[test]
    fn an_unsound_chunk_is_refused_as_main_and_as_a_module() {
        let mut unsound = chunk("print(1)");
        unsound.protos[0].stack_size = 0;
        let mut host = Modules(lasm_luau::write(&unsound).unwrap());
        let error = run("main", &host.0.clone(), &RunOptions::default(), &mut host).unwrap_err();
        assert!(error.cause == Cause::NotLoaded && error.message.contains("unsound"), "{error}");

        let main = lasm_luau::write(&chunk("require('./module')")).unwrap();
        let error = run("main", &main, &RunOptions::default(), &mut host).unwrap_err();
        assert!(error.message.contains("unsound"), "{error}");
    }

    #[test]
    fn the_first_version_runs() {
        let old = lasm_luau::write(&lasm_luau::convert(chunk("print(6 * 7)"), Version::V1).unwrap()).unwrap();
        let mut printed = Vec::new();
        run("old", &old, &RunOptions::default(), &mut printed).unwrap();
        assert_eq!(printed, b"42\n");
    }
}
