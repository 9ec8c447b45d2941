-- Lexical conventions.
local cases = dofile "tests/lua/cases.lua"

cases [=====[
"\a\b\f\n\r\t\v\\\"\'", '\q\%\-', "\0\00\000\0001", "\65\066\0677\255"
"\256"
"\x41\z  b\u{41}"
[[]], [==[]]]=]]==], [[a]=]b]], [=[[[x]]]=], [[\n]]
loadstring("return [[\nfirst]], [[\r\nsecond\r\n]], [[\n\rthird\n\n\r\r]]")()
loadstring("return 'a\\\nb', 'a\\\r\nb', 'a\\\n\rb', 'a\\\rb'")()
loadstring("return '\0\1\255', [[\0]]")()
3, 3.0, 3.1416, 314.16e-2, 0.31416E1, 0xff, 0XA, .5, 5., 1e+2, 1e-400, 1e400, 0x1p4, 007
0xffffffff, 0x100000000, 0xffffffffffffffff, 2147483648, 9007199254740993
x = 1e
x = 1..2
x = 0x
x = 3x
x = 1.2.3
x = 1_000
x = 0x.8
1 .. 2, 1 ..2
x = "unfinished
loadstring("x = 'line\nbreak'")
loadstring("x = 'ends in \\")
x = [[unfinished
x = [=[wrong close]]
x = [=
x = [==x
x = [[ a [[ b ]]
--[[ a [[ b ]]
--[==[ unfinished
--[==[ ]] ]=] ]==] return 1
--[= not long
  return 2
x = 1 --
x = @
x = $y
x = a ! b
x = ~1
loadstring("x = \1")
loadstring("x = \0")
loadstring("\255")
loadstring("#!shebang\nreturn 1")
local _a1, A_, goto, continue = 1, 2, 3, 4; return _a1 + A_ + goto + continue
local and = 1
local t = {} t.end = 1
loadstring("return\v1,\f2")()
local lines = {}
  for _, ending in ipairs { "\n", "\r", "\r\n", "\n\r" } do
    local source = string.gsub("--[[\n]]\nlocal s = [[\n\n]]\n--\nreturn debug.getinfo(1).currentline", "\n", ending)
    lines[#lines + 1] = loadstring(source)()
  end
  return lines
-- Syntax errors name the token that they meet.
x =
x = = 1
x y
x, y
f() = 1
(x) = 1
x.y:z = 1
x = 1 "text"
x = } 
local 1
local "name"
local x.y
for i do end
for i = 1 do end
for i, j = 1, 2 do end
for 1 in x do end
if x then
if x do end
while x then end
repeat x = 1
function f(a,) end
function f(..., a) end
function f(1) end
function () end x = 1
function a.b:c.d() end
local function f() return ... end
return 1; x = 1
return return
break
while true do break x = 1 end
while true do local function f() break end end
;
x = 1;;
x = {1, 2,, 3}
x = {a = }
x = {[1] 2}
x = a:b
x = {
  1,
  2
f(
  1
function f()
  if x then
  end
local a = f
  (g).x = 1
end
x = 1 <eof>
]=====]
