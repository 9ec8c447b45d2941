-- Values, types and coercion.
local cases = dofile "tests/lua/cases.lua"

cases [=====[
type(nil), type(true), type(0), type(""), type({}), type(print), type(newproxy()), type(coroutine.create(function() end))
"10" + 1, "0x10" * 1, " 1e1 " - 0, "2" ^ "3", -"2", "7" % "4", "1" / "2"
10 .. 20, 1.5 .. "", -0.25 .. "x", 2^53 .. "", 1e100 .. "", 1e15 .. "", 123456789012345 .. ""
"abc" + 1
1 + ""
"1 2" * 1
"10" == 10, 0 == false, nil == false, "" == 0
"10" < 9
1/0, -1/0, 0/0 ~= 0/0, 0/0 == 0/0, 1/0 == math.huge
local zero = 0 return -zero, 1 / -zero, zero * -1, 1 / (zero * -1), -zero + 0, -zero == zero
local a, b = 0, -5 return a * b, a / b, a % b, b % 5, 1 / (b - b)
local big = 2147483647 return big + 1, -big - 2, big * big, -(-big - 1), (-big - 1) % -1, (-big - 1) / -1
local n = 1 for i = 1, 40 do n = n * 3 end return n
local n = 2147483640 for i = 1, 10 do n = n + 1 end return n
2^53 + 1 == 2^53, 2^53 - 1, 0.1 + 0.2, 0.1 + 0.2 == 0.3, 1e308 * 10, 5e-324 / 2
local t = {} t[1], t[1.0], t["1"], t[2^53] = "a", "b", "c", "d" return t
local t, zero = {}, 0 t[zero] = "x" return t[-zero], t[0.0]
local t = {} t[nil] = 1
local t = {} t[0/0] = 1
local t = {} t[nil] = nil
local t = {} return t[nil], t[0/0]
return { [nil] = 1 }
local t = { [true] = 1, [false] = 2, [print] = 3, [1.5] = 4, [-1] = 5, [1/0] = 6, [""] = 7 } return t
local t = {} for _, k in ipairs { 2^31 - 1, 2^31, 2^32, 2^32 + 1, -2^31, -2^31 - 1 } do t[k] = k end return t, t[1], t[0]
"a\0b" == "a\0c", #"a\0b", "a\0b" < "a\0c", "a" < "a\0", "\200" > "z"
string.rep("ab", 500) == string.rep("abab", 250), ({ [string.rep("x", 999)] = 1 })[string.rep("xxx", 333)]
]=====]
