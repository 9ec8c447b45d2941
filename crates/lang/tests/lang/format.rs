//! The formatter: its layout, and what it must never change.

use fastrand::Rng;
use lasm_lang::{assemble, disassemble};

use crate::arbitrary;
use crate::support::{assert_has, compiled_chunks, unverified};

#[track_caller]
fn formatted(source: &str) -> String {
    let once = lasm_lang::format("test.lasm", source).unwrap_or_else(|errors| panic!("{errors}\nin:\n{source}"));
    let once = String::from_utf8(once).unwrap();
    assert_eq!(String::from_utf8(lasm_lang::format("test.lasm", &once).unwrap()).unwrap(), once, "it is not stable");
    once
}

#[track_caller]
fn keeps(source: &str) {
    assert_eq!(formatted(source), source);
}

#[test]
fn declarations_and_statements_get_lines_of_their_own() {
    let source = "\n\n@! [ version ( 6 ) ] let a:number?=1 ;extern f;@main@[cold,stack(2)]function g(x:number?,...):nil
        if a then x:NOP;elseif b then else do end end for i=1,2,-1 do @line(2)m ! ;end end define m ( )end";
    let expected = "\
@![version(6)]
let a: number? = 1;
extern f;

@main
@[cold, stack(2)]
function g(x: number?, ...): nil
    if a then
    x:
        NOP;
    elseif b then
    else
        do
        end
    end
    for i = 1, 2, -1 do
        @line(2)
        m!;
    end
end

define m()
end
";
    assert_eq!(formatted(source), expected);
}

#[test]
fn the_attributes_of_one_instruction_share_its_line() {
    let expected = "function f()\n    @[flip(1)] NOP;\n    @aux_line(2) -- why\n    NOP;\nend\n";
    assert_eq!(formatted("function f() @[flip(1)]\nNOP; @aux_line(2) -- why\nNOP; end"), expected);
}

#[test]
fn expressions_are_spaced_by_their_operators() {
    for (written, expected) in [
        ("1+2*- 3^ -x", "1 + 2 * -3 ^ -x"),
        ("( 1 ) .. # { 1 ; a=_ , [ 2 ]=3 }", "(1) .. #{1; a = _, [2] = 3}"),
        ("not(a)and~b~c", "not (a) and ~b ~ c"),
        ("_G . string . not-1", "_G.string.not - 1"),
        ("< 1 ,- 2,+3 >>x", "<1, -2, +3> > x"),
        ("a<b==< >", "a < b == <>"),
        ("nan ( 1 )", "nan(1)"),
        ("if a then-1 else(2)", "if a then -1 else (2)"),
        ("- - x", "- -x"),
        ("[ [[s]]]", "[ [[s]] ]"),
    ] {
        assert_eq!(formatted(&format!("let x={written};")), format!("let x = {expected};\n"));
    }
}

#[test]
fn the_first_operand_is_not_taken_for_more_of_the_name() {
    let expected = "macro m!()\n    m -1;\n    m (1);\n    m <1>;\n    m! -1;\n    m! (1);\nend\n";
    assert_eq!(formatted("macro m !() m-1; m(1); m<1>; m!-1; m!(1); end"), expected);
}

#[test]
fn breaks_inside_a_statement_stay_where_they_help() {
    keeps(
        "let t = {\n    a = 1,\n\n    -- why\n    b = {\n        2\n    }, -- so\n};\nlet s = \"a\"\n    .. \"b\";\n",
    );
    assert_eq!(formatted("let\nx\n:\nnumber =\n-\n1\n;"), "let x: number =\n    -1;\n");
}

#[test]
fn blank_lines_are_kept_but_not_heaped() {
    let source =
        "let a = 1;\n\n\n\nlet b = 2; -- b\n-- f\nfunction f()\n\n  NOP;\n\n\n  NOP;\n\n  -- last\n\nend\n\n\n";
    assert_eq!(
        formatted(source),
        "let a = 1;\n\nlet b = 2; -- b\n\n-- f\nfunction f()\n    NOP;\n\n    NOP;\n\n    -- last\nend\n"
    );
    assert_eq!(formatted(" \n\t\n"), "");
    assert_eq!(formatted("  -- alone  "), "-- alone\n");
}

#[test]
fn the_inside_of_strings_and_long_comments_is_left_alone() {
    keeps("--[[ a  \n\n\n\t b ]]\nlet x = [==[ \n\n\n  ]] ]==] .. 'a  \\z\n\t\t b' --[[ c ]] .. 0XfF_0;\n");
}

#[test]
fn aligned_comments_stay_aligned() {
    keeps(
        "function f()\n    NOP;            -- a\n                    -- more\nx:                  -- b\n    MOVE R0, R1; -- c\nend\n",
    );
    keeps("let a = '日本';  -- wide\nlet b = 'abcd';  -- plain\n");
    let crowded = "function f()\nNOP;         -- a\n             -- more\nMOVE R0,R1;  -- b\nend";
    let moved = "function f()\n    NOP;          -- a\n                  -- more\n    MOVE R0, R1;  -- b\nend\n";
    assert_eq!(formatted(crowded), moved);
    assert_eq!(
        formatted("let a=1;\t-- a\nlet b=22;\t-- b\nlet c=3;-- c"),
        "let a = 1;  -- a\nlet b = 22; -- b\nlet c = 3; -- c\n"
    );
}

#[test]
fn a_file_keeps_its_encoding_and_its_line_ends() {
    let (source, expected) = ("let  a=[[é\n😀]] ; -- ü \n\n\nlet b=1;", "let a = [[é\n😀]]; -- ü\n\nlet b = 1;\n");
    let encoders: [fn(&str) -> Vec<u8>; 3] = [
        |text| text.into(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for encode in encoders {
        for (mark, line_end) in [("", "\r\n"), ("", "\r"), ("\u{FEFF}", "\n"), ("\u{FEFF}", "\r\n")] {
            let saved = |text: &str| encode(&format!("{mark}{}", text.replace('\n', line_end)));
            assert_eq!(lasm_lang::format("a", saved(source)).unwrap(), saved(expected));
        }
    }
}

#[test]
fn comments_in_a_legacy_code_page_keep_their_bytes() {
    let source = b"  -- caf\xE9 \x83\x5C \xEF\xB7\x90 \xE2\x82 \xA0\r\nlet a=1; --\xFF\xFE\x85";
    let expected = b"-- caf\xE9 \x83\x5C \xEF\xB7\x90 \xE2\x82 \xA0\r\nlet a = 1; --\xFF\xFE\x85\r\n";
    assert_eq!(lasm_lang::format("a", source).unwrap(), expected);
}

#[test]
fn only_syntax_errors_stop_it() {
    let errors = lasm_lang::format("a.lasm", "function f()\n  MOVE R0 R1;\n  LOADK R0, 'x\nend").unwrap_err();
    assert_has(&errors.to_string(), &["a.lasm:2:11", "a.lasm:3:13"]);
    keeps("@![include(\"missing.lasm\")]\n\nfunction f()\n    LAODN R999, nowhere;\nend\n");
}

#[test]
fn disassembly_is_already_formatted() {
    let compiled = compiled_chunks().into_iter().map(|(_, bytes)| lasm_luau::read(&bytes).unwrap());
    let random = (0..300).map(|seed| lasm_luau::read(&lasm_luau::write(&arbitrary::chunk(seed)).unwrap()).unwrap());
    compiled.chain(random).for_each(|chunk| keeps(&disassemble(&chunk)));
}

#[test]
fn any_spacing_and_any_comments_keep_the_meaning() {
    const WORDS: &str = "@! [ lines ( false ) , version ( 7 ) ] ; let n : number? = - - 2 ^ 2 ; ; \
        macro m ! ( r : register , v ) LOADK r , v ; end @ main @ [ stack ( 3 ) ] function f ( a : any , ... ) : nil ; \
        top : @ flip ( 0 ) m ! R0 , { 1 ; k = _ , [ [ 1 ] ] = < 1 , - 2 > } ; m R1 , if n > 1 then 'a' .. [[b]] else _G . end ; \
        if not n then elseif ( n ) then @ line ( 2 ) JUMPIF a , top ; else do end end \
        for i = 1 , # 'ab' , 1 do m ! i , nan ( i ) ; end RETURN R0 , 0 ; end";
    const GAPS: [&str; 12] = [
        " ",
        " ",
        " ",
        "  ",
        "\t",
        "\n",
        "\n\n\n  ",
        " --c\n",
        "    -- d \n    -- e\n",
        " --[[f]] ",
        "\n--[[g\n]]",
        "\n\n--h\n\n",
    ];
    let bytes = |source: &str| assemble("a", source, &unverified()).unwrap_or_else(|errors| panic!("{errors}")).chunk;
    let stripped = |source: &str| {
        let mut chunk = bytes(source);
        lasm_luau::strip(&mut chunk, Default::default());
        chunk
    };
    let expected = stripped(WORDS);
    for seed in 0..500 {
        let mut rng = Rng::with_seed(seed);
        let source: String = WORDS.split(' ').flat_map(|word| [rng.choice(GAPS).unwrap(), word]).collect();
        let result = formatted(&source);
        assert_eq!(result.split_whitespace().collect::<String>(), source.split_whitespace().collect::<String>());
        assert_eq!(stripped(&result), expected, "seed {seed}");
    }
}
