-- Expressions: operators, constructors, calls and varargs.
local cases = dofile "tests/lua/cases.lua"

cases [=====[
2^3^2, -2^2, 2^-1, (-2)^2, not 1 == 2, 1 + 2 * 3 - 4 / 2, 1 .. 2 .. 3, "a" .. 1 + 2, - - 1, not not nil, -#"ab", 2 * 3 % 4
1 < 2 == true, 1 or 2 and 3, nil and 1 or 2, 1 + 1 .. 1 + 1
5 % 3, -5 % 3, 5 % -3, -5 % -3, 5.5 % 2, -0.5 % 1, 1 % 0, 1 % (1/0), -1 % (1/0), 2^53 % 3, 1e18 % 7
local function mod(a, b) return a % b end return mod(5, 3), mod(-5, 3), mod(5, -3), mod(1, 0), mod(1, 1/0), mod(6, -3), mod(0.3, 0.1)
7 / 2, 0^0, (-8)^(1/3), 4^0.5, 2^1024, (-1/0)^0.5
10 or error(), nil or "a", nil and 10, false and error(), false and nil, false or nil, 10 and 20
local nan = 0/0 return nan < 1, nan > 1, nan <= nan, nan >= nan, not (nan < 1), not (nan >= 1), nan ~= nan
local nan = 0/0 if nan < 1 or nan >= 1 then return 1 elseif not (nan > 1) then return 2 end
"a" < "b", "a" < "B", "" < "a", "ab" <= "a", "10" < "9", "a" >= "a"
{} == {}, print == print, (function() end) == (function() end)
local function make() return function() end end return make() == make()
-- Every small combination of the logical operators, as a value and as a condition.
local atoms, wrong, count = { "nil", "false", "1", "(x < y)", "(x == y)", "n" }, {}, 0
  local values = { nil, false, 1, true, false, nil }
  local function apply(op, a, b) if op == "and" then if a then return b end elseif not a then return b end return a end
  for i, a in ipairs(atoms) do for j, b in ipairs(atoms) do for k = 2, 4 do
    for _, p in ipairs { "and", "or" } do for _, q in ipairs { "and", "or" } do
      local text = string.format("not (%s %s %s) %s %s", a, p, b, q, atoms[k])
      local source = string.format("local x, y, n = 1, 2 local v = %s if %s then return v, 1 end return v", text, text)
      local value, taken = loadstring(source)()
      local expected = apply(q, not apply(p, values[i], values[j]), values[k])
      if value ~= expected or not taken ~= not expected then wrong[#wrong + 1] = text end
      count = count + 1
    end end
  end end end
  return count, wrong
local a, b = 1, nil a = b and a or a + 1 b = (a or b) + (b or 5) return a, b
local a = 1 local function bump() a = a + 1 return a end return a + bump(), a, bump() + a
local a = "x" local function change() a = "y" return "-" end return a .. change() .. a
#"", #{}, #{ 1, 2, nil }, #{ nil }, #{ n = 1 }, #{ 1, nil, 3 }, #{ nil, nil, 3 }, #{ 1, nil, 3, nil }
local t = {} for i = 1, 100 do t[i] = i end for i = 100, 51, -1 do t[i] = nil end return #t
local t = {} for i = 20, 1, -1 do t[i] = i end return #t
#{ [1] = 1, [2] = 2, [3] = 3 }, #{ 1, 2, [3] = 3, [4] = 4 }, #{ [2] = 2 }
function three() return 1, 2, 3 end function none() end
{ three() }, { three(), three() }, { (three()) }, { three(), nil }, { none() }, { three(), x = 1 }, { 0; three(); }
{ [1] = "key", "item" }, { "item", [1] = "key" }, { x = 1, x = 2 }, { x = 1, x = nil }
local t = { 1 } t = { t[1] + 1, t } return t
(none()), none(), (three()), three()
select("#", none()), select("#", none(), none()), select("#", three(), none()), select("#", nil, nil)
type"x", type{}, type[[x]], ("x"):rep(2), #("x"):rep(3)
local function f(a, b) return a, b end return { f(3) }, { f(3, 4, 5) }, { f(three(), 10) }, { f(10, three()) }
local function g(a, ...) local b, c = ... return a, b, c, select("#", ...), (...), ... end return g(1, nil, 3, nil)
local function g(...) return { ..., "end" }, { "start", ... }, ... and 1, #{ ... } end return g(7, 8)
local function old(a, ...) return arg end return old(), old(1, 2, nil, 4)
local function new(...) local _ = ... return arg end return new(1)
local t = { f = function(self, ...) return arg.n, self[arg[1]] end, "one" } return t:f(1, 2)
loadstring("return select('#', ...), ...")(1, nil)
local function count(...) return select("#", ...) end return count(unpack({}, 1, 300)), count(1, 2, unpack({}, 1, 7000))
local function grow(n, ...) if n == 0 then return select("#", ...), (...) end return grow(n - 1, n, ...) end return grow(300)
local function down(n) if n == 0 then return "done" end return down(n - 1) end return down(100000)
local t = setmetatable({}, { __call = function(self, n) if n == 0 then return "done" end return self(n - 1) end })
  return t(30000)
local calls = 0 local function get() calls = calls + 1 return { m = function() return calls end } end return get():m()
local function f(a, a) return a end return f(1, 2)
local function twice(x) return x + x end return twice(2), twice(2.5), twice("4"), twice(2^31 - 1), pcall(twice)
local function f(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r) return r, q, i, a end
  return f(1, 2, 3, 4, 5, 6, 7, 8, 9.5, 10, 11, 12, 13, 14, 15, 16, "17")
]=====]
