//! A program outside the workspace that uses each of the three parts as a library. install.py builds it.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let source = "function main() LOADN R0, 6 * 7; RETURN R0, 1; end";
    let chunk = lasm_luau::read(&lasm_lang::assemble("a.lasm", source, &Default::default())?.bytes)?;
    let listing = lasm_lang::disassemble(&chunk);
    let instruction = listing.lines().find(|line| line.contains("LOADN")).ok_or("there is no LOADN")?.trim();

    let assembly = lasm_jvm::assemble("A.j", ".class A\n.super B\n", &Default::default())?;
    let class = lasm_jvm::disassemble(&assembly.classes[0].bytes, &Default::default())?.name.ok_or("no name")?;

    let mut lua = lasm_reggie::Lua::new();
    lasm_reggie_jit::install(&mut lua, Default::default());
    println!("{instruction} {class} {}", lua.eval::<i32>("return 6 * 7")?);
    Ok(())
}
