//! The functions that fast calls name by id.

/// Paths by id. 0 is no builtin, and 59 is a form of `bit32.extract` that no path stands for.
#[rustfmt::skip]
const PATHS: [&str; 135] = [
    /*   0 */ "", "assert", "math.abs", "math.acos", "math.asin",
    /*   5 */ "math.atan2", "math.atan", "math.ceil", "math.cosh", "math.cos",
    /*  10 */ "math.deg", "math.exp", "math.floor", "math.fmod", "math.frexp",
    /*  15 */ "math.ldexp", "math.log10", "math.log", "math.max", "math.min",
    /*  20 */ "math.modf", "math.pow", "math.rad", "math.sinh", "math.sin",
    /*  25 */ "math.sqrt", "math.tanh", "math.tan", "bit32.arshift", "bit32.band",
    /*  30 */ "bit32.bnot", "bit32.bor", "bit32.bxor", "bit32.btest", "bit32.extract",
    /*  35 */ "bit32.lrotate", "bit32.lshift", "bit32.replace", "bit32.rrotate", "bit32.rshift",
    /*  40 */ "type", "string.byte", "string.char", "string.len", "typeof",
    /*  45 */ "string.sub", "math.clamp", "math.sign", "math.round", "rawset",
    /*  50 */ "rawget", "rawequal", "table.insert", "table.unpack", "vector.create",
    /*  55 */ "bit32.countlz", "bit32.countrz", "select", "rawlen", "",
    /*  60 */ "getmetatable", "setmetatable", "tonumber", "tostring", "bit32.byteswap",
    /*  65 */ "buffer.readi8", "buffer.readu8", "buffer.writeu8", "buffer.readi16", "buffer.readu16",
    /*  70 */ "buffer.writeu16", "buffer.readi32", "buffer.readu32", "buffer.writeu32", "buffer.readf32",
    /*  75 */ "buffer.writef32", "buffer.readf64", "buffer.writef64", "vector.magnitude", "vector.normalize",
    /*  80 */ "vector.cross", "vector.dot", "vector.floor", "vector.ceil", "vector.abs",
    /*  85 */ "vector.sign", "vector.clamp", "vector.min", "vector.max", "math.lerp",
    /*  90 */ "vector.lerp", "math.isnan", "math.isinf", "math.isfinite", "integer.create",
    /*  95 */ "integer.tonumber", "integer.neg", "integer.add", "integer.sub", "integer.mul",
    /* 100 */ "integer.div", "integer.min", "integer.max", "integer.rem", "integer.idiv",
    /* 105 */ "integer.udiv", "integer.urem", "integer.mod", "integer.clamp", "integer.band",
    /* 110 */ "integer.bor", "integer.bnot", "integer.bxor", "integer.lt", "integer.le",
    /* 115 */ "integer.ult", "integer.ule", "integer.gt", "integer.ge", "integer.ugt",
    /* 120 */ "integer.uge", "integer.lshift", "integer.rshift", "integer.arshift", "integer.lrotate",
    /* 125 */ "integer.rrotate", "integer.extract", "integer.btest", "integer.countrz", "integer.countlz",
    /* 130 */ "integer.bswap", "buffer.readinteger", "buffer.writeinteger", "table.create", "table.clear",
];

/// Functions that share the id of another.
const ALIASES: [(&str, u8); 4] =
    [("unpack", 53), ("buffer.writei8", 67), ("buffer.writei16", 70), ("buffer.writei32", 73)];

/// The global path of the builtin with this id, such as `math.abs` for 2.
pub fn builtin_path(id: u8) -> Option<&'static str> {
    PATHS.get(usize::from(id)).copied().filter(|path| !path.is_empty())
}

/// The id of the builtin at this global path.
pub fn builtin_id(path: &str) -> Option<u8> {
    builtin_paths().find(|&(known, _)| known == path).map(|(_, id)| id)
}

/// Every path that has a fast call, with its id.
pub fn builtin_paths() -> impl Iterator<Item = (&'static str, u8)> {
    PATHS.iter().copied().zip(0..).filter(|(path, _)| !path.is_empty()).chain(ALIASES)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn aliases_lead_to_their_twins() {
        let twins: Vec<_> = ALIASES.iter().map(|(path, _)| builtin_path(builtin_id(path).unwrap()).unwrap()).collect();
        assert_eq!(twins, ["table.unpack", "buffer.writeu8", "buffer.writeu16", "buffer.writeu32"]);
    }
}
