-- The debug library, where it shows how code is laid out.
local cases = dofile "tests/lua/cases.lua"

cases [=====[
local function peek() local name, value = debug.getlocal(2, 3) local beyond = debug.getlocal(2, 4) debug.setlocal(2, 3, 100) seen = { name, value, beyond } return 5 end
  function sum(a, b) return (a + 1) + peek() end
  return sum(0, 0), seen
{ debug.getlocal(0, 1) }, { debug.getlocal(0, 2) }, debug.getlocal(0, 3)
function ticks(every) count = 0 debug.sethook(function() count = count + 1 end, "", every) count = 0 for i = 1, 1000 do end
  local total = count debug.sethook() return total end
ticks(1) > 1000 and ticks(1) < 1012, ticks(4) > 250 and ticks(4) < 255, ticks(4000)
debug.sethook(print, "", 2^24 + 1) local _, _, count = debug.gethook() debug.sethook() return count
local names = {}
  local function f(x) local info = debug.getinfo(1) names[#names + 1] = info.namewhat .. " " .. tostring(info.name) return x end
  repeat
    if 1 > 2 then break end f()
    if 1 < 2 then flag = 1 else break end f()
    while true do local x = 1 if 2 > 1 then break end end f()
    if 1 > 2 then return math.sin(1) end f()
    flag = 1 < 2 or 1 f()
    f({}).x = f(1) and f(2) + f(3)
    local alias = (function(x) return x(1) and x end)(f)
  until true
  return names
local function change(a, ...) debug.setlocal(2, 1, "first") debug.setlocal(2, 2, "second") return debug.getlocal(2, 5) end
  local function outer(...)
    local arg = { ... }
    do local a, b, c = math.sin(1) end
    local text, n = "x", 2
    local name, value = change()
    do local n = 3 name = name .. debug.getlocal(1, 7) end
    return arg, text, n, name, value
  end
  return pcall(outer, 1)
local t, seen = {} function t:m(a, b, ...) local c = 1 end
  debug.sethook(function()
    loadstring("inside = 1")() pcall(error)
    debug.sethook(function(event, line)
      seen = { event, debug.getinfo(2, "l").currentline == line, (select(2, debug.gethook())) }
      debug.sethook()
      for i = 1, 5 do local name, value = debug.getlocal(2, i) if name and name ~= "(*temporary)" then seen[name] = value end end
    end, "l")
  end, "c")
  t:m(1, 2, 3, 4)
  seen.self, seen.c = seen.self == t, nil
  return seen
local called, lines = {}, {}
  local function leaf() local x = 1 return x end
  debug.sethook(function(event, line)
    collectgarbage()
    if event == "call" then called[debug.getinfo(2, "f").func] = true elseif line then lines[#lines + 1] = line end
  end, "crl")
  leaf() assert(type(1)) math.floor(1.5) select("#") for _ in pairs { 1 } do end
  debug.sethook()
  return called[leaf], called[assert], called[type], called[math.floor], called[select], called[pairs], called[print], lines
local function down(n) if n > 0 then return down(n - 1) end
    local kinds = {} for level = 1, 3003 do kinds[debug.getinfo(level, "S").what] = level end return kinds end
  return (down(3000))
local function top() return debug.getinfo(2), pcall(getfenv, 3) end local function via() return top() end return (via()).short_src, select(2, via())
local co = coroutine.create(function(a, b)
    local sum = a + b
    coroutine.yield(debug.getinfo(1, "l").currentline)
    coroutine.yield(sum)
    return a
  end)
  local lines = {}
  debug.sethook(co, function(_, line) lines[#lines + 1] = line end, "l")
  local _, line = coroutine.resume(co, 1, 2)
  local info = debug.getinfo(co, 1, "lL")
  debug.setlocal(co, 1, 3, "changed")
  return line, info, debug.getinfo(co, 2), select(2, coroutine.resume(co)), select(2, coroutine.resume(co)), lines, debug.traceback(co)
function dive(n) if n == 0 then error("bottom") end coroutine.yield() dive(n - 1) end
  local co, traces = coroutine.create(function() dive(2) end), {}
  repeat local alive = coroutine.resume(co) traces[#traces + 1] = debug.traceback(co) until not alive
  return traces
local f = loadstring("local a = 1\n\nlocal function g()\nend\nreturn function(...)\n local x\n while a do\n break\n end\nend")
  return debug.getinfo(f, "L").activelines, debug.getinfo(f(), "LS")
local sources = {} for _, name in ipairs { "", "?", "=", "@", "\nsecond", ("p"):rep(99) .. "\n" } do
    sources[#sources + 1] = debug.getinfo(loadstring("return", name)).short_src
  end
  return sources
local a, b, c = 1, 2, 3 local function f(x) b = x return c end local function g(x) a = x return c + b end
  return debug.getinfo(f).nups, debug.getupvalue(f, 1), debug.getupvalue(g, 1), debug.setupvalue(f, 1, "set"), (debug.getupvalue(g, 3)), b
debug.getinfo(1, "f").func ~= nil, debug.getinfo(-1).what, debug.getinfo(0, "n").name, debug.setupvalue(io.read, 1, 1)
local u = newproxy(true) getmetatable(u).__gc = function() where = debug.getinfo(1, "S").what end u = nil collectgarbage() return where
]=====]
