-- The limits of the compiler and of the stacks. Each gives an error that can be caught.
local cases = dofile "tests/lua/cases.lua"

cases [=====[
function list(count, item, separator) local t = {} for i = 1, count do t[i] = item:gsub("#", i) end return table.concat(t, separator or ", ") end
function run(source) return assert(loadstring(source, "=big"))() end
run("local " .. list(200, "a#") .. " = 1 return a1, a200")
run("local " .. list(201, "a#"))
run("\nlocal function f(" .. list(201, "a#") .. ") end")
run("local " .. list(60, "a#") .. " = 5 return (function() return " .. list(60, "a#", " or ") .. " end)()")
run("local " .. list(61, "a#") .. "\nreturn function() return " .. list(61, "a#", " or ") .. " end")
run("return select('#', " .. list(240, "#") .. ")")
run("return " .. ("("):rep(150) .. "1" .. (")"):rep(150))
run("return " .. ("("):rep(300) .. "1" .. (")"):rep(300))
run("return " .. ("{"):rep(100000))
run(("do "):rep(100000))
run("return " .. ("f("):rep(400))
run(("while x do "):rep(400))
run(("if x then else "):rep(400))
run("local " .. list(40, "a#") .. " function f() local " .. list(40, "b#") .. "\nfunction g()\nreturn " .. list(40, "a# + b#", " + ") .. " end end")
run("local t = {} " .. list(100, "t[#]") .. " = " .. list(100, "#") .. " return #t")
run(("if x then "):rep(300))
run("return " .. ("function() return "):rep(300))
run("return " .. ("not "):rep(100000) .. "1")
run("return " .. list(300, "'#'", " .. "))
run("return " .. list(300, "#", " ^ "))
run("local x = 1 return " .. list(100000, "x", " + "))
run("local x return " .. list(20000, "x", " or ") .. " or 5")
run("local t = {} t.t = t return t" .. (".t"):rep(100000) .. " == t")
run("local function f() return f end return f" .. ("()"):rep(100000) .. " == f")
run("local x = 9999 if x == 0 then " .. list(10000, "elseif x == # then return #", " ") .. " end")
run("local t = {" .. list(100000, "#.5") .. "} return #t, t[1], t[70000]")
run("local t = {" .. list(70000, "k# = 'v#'") .. "} function t:m() return self.k69999 end return t:m(), t.k1 .. 1.25")
run("local t = {" .. list(30000, "function() return # end") .. "} return t[30000]()")
run("local n = 0 for i = 1, 2 do " .. list(40000, "n = n + #", " ") .. " end return n")
run(("\n"):rep(100000) .. "error('far down')")
#run("return '" .. ("x"):rep(1e6) .. "'"), run("local " .. ("n"):rep(1e5) .. " = 1 return " .. ("n"):rep(1e5))
local function f(n) return n == 0 and 0 or 1 + f(n - 1) end return f(16000)
local function f() return 1 + f() end f()
local function f() return 1 + f() end for _ = 1, 3 do assert(not pcall(f)) end return "recovered"
local function f() return 1 + f() end return xpcall(f, function(message) return #debug.traceback() < 2000 and message end)
local function f() return 1 + f() end return xpcall(f, f)
local function f() return 1 + f() end return coroutine.resume(coroutine.create(f))
function overflow() overflow() end
  local _, trace = xpcall(function() overflow() end, debug.traceback)
  return select(2, trace:gsub("in function 'overflow'", "")), trace:match("^.-%.%.%."):sub(-60)
local function f(...) return 1 + f(1, ...) end return (pcall(f))
local t = setmetatable({}, { __index = function(t, k) return t[k] end }) return t.x
local t = setmetatable({}, { __tostring = function(t) return (tostring(t)) end }) return tostring(t)
local function f() return (string.gsub("a", ".", f)) end f()
local function f() table.sort({ 1, 2 }, f) end f()
local function f() assert(pcall(f)) end return (pcall(f))
local function f() return coroutine.wrap(f)() end return select(2, pcall(f)):match("C stack overflow$")
]=====]
