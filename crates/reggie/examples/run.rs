//! Runs a Lua file.
fn main() {
    let path = std::env::args().nth(1).expect("a file to run");
    std::process::exit(i32::from(!lasm_reggie::run_file(&path, std::env::var_os("GC").is_some())));
}
