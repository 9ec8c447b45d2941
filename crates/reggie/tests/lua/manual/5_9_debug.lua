-- The debug library.
local cases = dofile "tests/lua/cases.lua"

cases [=====[
function info(...) local t = debug.getinfo(...) t.func = nil return t end
info(print)
local up
  local function f(a)
    local b = a
    -- No code.
    return up
  end
  return info(f), info(f, "L"), debug.getinfo(f, "f").func == f
info(2, "Sl"), debug.getinfo(100), info(print, "L")
debug.getinfo(1, "X")
debug.getinfo("x")
function name() local t = debug.getinfo(2, "n") return t.namewhat .. " " .. tostring(t.name) end
local t = {} local function f() return (name()) end g, t.field = f, f
  return f(), g(), t.field(), t:field(), (function() return (f()) end)(), select(2, pcall(f)), (t.none or f)(), (function() return f() end)()
local seen for _ in function() seen = name() end do end return seen, setmetatable({}, { __index = function() return (name()) end }).x
local function inner() return info(3), debug.getinfo(3, "S").what, debug.getinfo(4, "S").what end
  local function middle() return inner() end
  local function outer() return middle() end
  local a, b, c = outer()
  return a, b, c
function locals(level, thread)
  local found = {}
  for i = 1, 250 do
    local name, value
    if thread then name, value = debug.getlocal(thread, level, i) else name, value = debug.getlocal(level + 1, i) end
    if not name or name == "(*temporary)" then return found end
    found[i] = name .. "=" .. (type(value) == "table" and "table" or type(value) == "function" and "function" or tostring(value))
  end
  end
local function f(a, b) local n, x, s, t = 1, 2.5, "s", {} do local gone end local none return (locals(1)) end return f(true)
for i = 1, 1 do for k, v in ipairs { "x" } do return (locals(1)) end end
local function f(a, ...) return (locals(1)) end return f(1, 2)
local t = {} function t:m() return (locals(1)) end return t:m()
local a, b, c = 1, "s", {} return debug.setlocal(1, 1, 2), debug.setlocal(1, 2, "t"), debug.setlocal(1, 3, { 1 }), debug.setlocal(1, 50, 0), a, b, c
local n = 1 debug.setlocal(1, 1, "another type") return n
local n, s = 1, "s" debug.setlocal(1, 1, 0.5) debug.setlocal(1, 2, 7) return n + 1, s
local x = 1 local function get() return x end debug.setlocal(1, 1, 2) return get()
debug.getlocal(50, 1)
debug.getlocal(1, 0), debug.getlocal(0, 1)
local a, b = 1, "two" local function f() return b, a end
  return { debug.getupvalue(f, 1) }, { debug.getupvalue(f, 2) }, { debug.getupvalue(f, 3) }, debug.setupvalue(f, 2, {}), a
local n = 1 local function f() return n + 1 end debug.setupvalue(f, 1, "41") return f()
local function g() return 1 end local function f() return (g()) end debug.setupvalue(f, 1, function() return "other" end) return f()
debug.getupvalue(string.gmatch("a", "a"), 1)
debug.getupvalue(1, 1)
type(debug.getregistry()), debug.getregistry()._LOADED == package.loaded, debug.getmetatable(setmetatable({}, { __metatable = 1 }))
debug.setmetatable({}, 1)
-- Hooks.
function lines(source) local seen, f = {}, loadstring(source)
  debug.sethook(function(_, line) seen[#seen + 1] = line end, "l") f() debug.sethook()
  return table.concat(seen, " ") end
lines "if\nmath.sin(1)\nthen\n  a=1\nelse\n  a=2\nend\n"
lines "local a\nif a then\n  a=1\nelse\n  a=2\nend\n"
lines "a=1\nrepeat\n  a=a+1\nuntil a==3\n"
lines "do\n  return\nend\n"
lines "local a\na=1\nwhile a<=3 do\n  a=a+1\nend\n"
lines "while math.sin(1) do\n  if math.sin(1)\n  then\n    break\n  end\nend\na=1"
lines "for i=1,3 do\n  a=i\nend\n"
lines "for i,v in pairs{'a','b'} do\n  a=i..v\nend\n"
lines "for i=1,4 do a=1 end"
lines "local function f()\n  return 1\nend\nf()\nlocal t = {\n  f(),\n  x = 2\n}"
local seen = {}
  local function leaf() return 1 end
  local function tail() return leaf() end
  debug.sethook(function(event) seen[#seen + 1] = event .. " " .. debug.getinfo(2, "S").what end, "cr")
  tail() math.abs(1)
  debug.sethook()
  return seen
local function f(a, b) return a end local seen debug.sethook(function() seen = seen or locals(2) end, "c") f(1, "x") debug.sethook() return seen
local function hook() end debug.sethook(hook, "lrc", 7) local f, mask, count = debug.gethook() debug.sethook() return f == hook, mask, count, debug.gethook()
local count = 0 debug.sethook(function() count = count + 1 end, "", 100) for i = 1, 10000 do end debug.sethook() return count > 50, count < 500
debug.sethook(function() debug.sethook() error("interrupted", 0) end, "", 1000) while true do end
-- Other coroutines.
local co = coroutine.create(function(a)
    local b = a * 2
    coroutine.yield()
    error(b)
  end)
  local fresh = debug.traceback(co)
  coroutine.resume(co, 4)
  local paused = { locals(1, co), info(co, 1, "l"), info(co, 0, "n"), debug.traceback(co), debug.setlocal(co, 1, 2, "set") }
  return fresh, paused, select(2, coroutine.resume(co)), debug.traceback(co, "dead", 1)
local seen, co = {}, coroutine.create(function()
    coroutine.yield()
    return 1
  end)
  debug.sethook(co, function(event, line) seen[#seen + 1] = line or event end, "lcr")
  coroutine.resume(co) coroutine.resume(co)
  return seen, debug.gethook()
-- Tracebacks.
function traced(f) return coroutine.wrap(function() local text = f() return text end)() end
traced(function() return (debug.traceback()) end), traced(function() return (debug.traceback("message", 2)) end)
local t = {} function t.field() return (debug.traceback(12)) end function global() return (t.field()) end
  local function tail() return global() end
  return traced(function() return (select(2, pcall(tail))) end)
local function deep(n) return n == 0 and debug.traceback() or (deep(n - 1)) end return traced(function() return (deep(30)) end)
debug.traceback({}), debug.traceback(nil), debug.traceback("x", 100)
]=====]
