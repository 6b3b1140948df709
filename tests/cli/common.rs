use assert_cmd::Command;
use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// A clamped steel plate of 200 x 200 x 1 mm and an empty load case, in the first four lines of a script.
pub const PLATE: &str = r#"let part = open_model("square.igs", "mm");
let steel = material("steel"); part.shell(part.faces(), steel, param("thickness", 1));
part.clamp(part.edges());
let load = part.load_case("load");
"#;
pub const PRESS: &str = "load.pressure(part.faces(), 1e-3);\n";
/// The quickest analysis there is.
pub const SOLVE: &str = "let result = part.solve(#{ refinement: \"none\", spans: [4, 4] });\n";

pub fn in_project(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// A folder to work in, which starts with the model `square.igs`.
pub struct Folder(tempfile::TempDir);

pub struct Said {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn empty() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn new() -> Self {
        let folder = Self::empty();
        folder.copy_model("square.igs", "square.igs");
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(&name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn copy_model(&self, model: &str, name: impl AsRef<Path>) {
        self.write(name, fs::read(in_project(&format!("models/{model}"))).unwrap());
    }

    pub fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.text(name)).unwrap()
    }

    pub fn names_in(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).into_iter().flatten();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned()).collect();
        names.sort();
        names
    }

    pub fn process(&self, arguments: &[&str]) -> std::process::Command {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_trimshell"));
        command.current_dir(self.0.path()).args(arguments);
        command
    }

    pub fn trimshell(&self, arguments: &[&str]) -> Command {
        self.process(arguments).into()
    }

    pub fn call(&self, arguments: &[&str]) -> Said {
        Said::of(self.process(arguments))
    }

    /// Runs `script` as `case.rhai`, with its results in `out`.
    pub fn run(&self, script: &str, arguments: &[&str]) -> Said {
        self.write("case.rhai", script);
        self.call(&[&["run", "case.rhai", "--out", "out", "--quiet"], arguments].concat())
    }

    pub fn solved(&self, script: &str) -> Value {
        self.run(script, &[]).ends_with(0);
        self.json("out/summary.json")
    }
}

impl Said {
    pub fn of(mut command: std::process::Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }

    #[track_caller]
    pub fn ends_with(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.out, self.err);
        self
    }
}

#[track_caller]
pub fn number(tree: &Value, path: &str) -> f64 {
    let found = tree.pointer(&format!("/{}", path.replace('.', "/"))).and_then(Value::as_f64);
    found.unwrap_or_else(|| panic!("{path} is missing"))
}

#[track_caller]
pub fn assert_near(tree: &Value, path: &str, right: f64, tolerance: f64) {
    let found = number(tree, path);
    assert!((found / right - 1.0).abs() <= tolerance, "{path} is {found}, not {right} to {tolerance:e}");
}

#[track_caller]
pub fn assert_holds(text: &str, words: &str) {
    assert!(text.contains(words), "{words:?} is not in:\n{text}");
}

#[track_caller]
pub fn wait_for<T>(mut find: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = find() {
            return found;
        }
        assert!(started.elapsed() < Duration::from_secs(120), "it never happened");
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[cfg(unix)]
pub fn signal(name: &str, process: u32) {
    let sent = std::process::Command::new("sh").args(["-c", &format!("kill -{name} {process}")]).status();
    assert!(sent.unwrap().success());
}
