//! A scratch folder to call `lasm` in, and what a call leaves behind.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::{env, fs};

use tempfile::TempDir;

/// A folder that is removed at the end of the test. Paths are relative to it.
pub(crate) struct Scratch(TempDir);

/// A finished call.
#[derive(Debug)]
pub(crate) struct Done {
    pub(crate) status: i32,
    pub(crate) stdout: Vec<u8>,
    pub(crate) stderr: String,
}

impl Scratch {
    /// A folder with these files in it.
    pub(crate) fn with(files: &[(&str, &str)]) -> Self {
        let scratch = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| scratch.write(name, text));
        scratch
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    #[track_caller]
    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}; there are {:?}", self.files("")))
    }

    /// The files under `folder`, sorted, with paths relative to it.
    pub(crate) fn files(&self, folder: &str) -> Vec<String> {
        let root = self.path(folder);
        let entries = walkdir::WalkDir::new(&root).sort_by_file_name().into_iter().flatten();
        let files = entries.filter(|entry| !entry.file_type().is_dir());
        files.map(|file| file.path().strip_prefix(&root).unwrap().to_string_lossy().replace('\\', "/")).collect()
    }

    /// `lasm` with these arguments, in this folder.
    pub(crate) fn command<'a>(&self, arguments: impl IntoIterator<Item = &'a str>) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lasm"));
        command.args(arguments).current_dir(self.0.path()).env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
        command
    }

    /// Runs a shell script here, which is also its home, with `lasm` and `reggie` on the path.
    #[cfg(unix)]
    pub(crate) fn shell(&self, script: &str) -> Done {
        let programs = std::path::Path::new(env!("CARGO_BIN_EXE_lasm")).parent().unwrap();
        let path = format!("{}:{}", programs.display(), env::var("PATH").unwrap());
        let mut command = Command::new("sh");
        command
            .args(["-c", script])
            .current_dir(self.0.path())
            .env_clear()
            .env("PATH", path)
            .env("HOME", self.0.path());
        Done::of(&mut command, b"")
    }

    /// Calls `lasm` with the words of `line`.
    pub(crate) fn lasm(&self, line: &str) -> Done {
        self.pipe(line, b"")
    }

    /// Calls `lasm` with the words of `line`, and `stdin` as its standard input.
    pub(crate) fn pipe(&self, line: &str, stdin: impl AsRef<[u8]>) -> Done {
        Done::of(&mut self.command(line.split_whitespace()), stdin.as_ref())
    }
}

impl Done {
    pub(crate) fn of(command: &mut Command, stdin: &[u8]) -> Self {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut pipe = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            scope.spawn(move || pipe.write_all(stdin));
            child.wait_with_output().unwrap()
        });
        let stderr = String::from_utf8(output.stderr).unwrap();
        let status = output.status.code().unwrap_or_else(|| panic!("{}: {stderr}", output.status));
        assert!(!stderr.contains("panicked"), "{stderr}");
        Self { status, stdout: output.stdout, stderr }
    }

    /// Standard output, of a call that must have succeeded in silence.
    #[track_caller]
    pub(crate) fn bytes(self) -> Vec<u8> {
        assert_eq!((self.status, self.stderr.as_str()), (0, ""));
        self.stdout
    }

    /// The same as text.
    #[track_caller]
    pub(crate) fn text(self) -> String {
        String::from_utf8(self.bytes()).unwrap()
    }

    /// Checks that the call succeeded and wrote nothing.
    #[track_caller]
    pub(crate) fn quiet(self) {
        assert_eq!(self.text(), "");
    }

    /// Checks that the status is 1, and that standard error has each of `parts`.
    #[track_caller]
    pub(crate) fn fails(self, parts: &[&str]) -> Self {
        assert_eq!(self.status, 1, "{}", self.stderr);
        assert_has(&self.stderr, parts);
        self
    }
}

#[track_caller]
pub(crate) fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}

/// A file or folder of the project.
pub(crate) fn project(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(name)
}

pub(crate) fn project_text(name: &str) -> String {
    fs::read_to_string(project(name)).unwrap()
}

/// Checks that a generated file of the project has this content. `BLESS=1` gives it that.
#[track_caller]
pub(crate) fn check_generated(name: &str, content: &[u8]) {
    if env::var_os("BLESS").is_some() {
        fs::write(project(name), content).unwrap();
    }
    assert!(fs::read(project(name)).unwrap() == content, "{name} is stale: run this test with BLESS=1");
}
