-- What compiled code assumes is changed in the middle of a hot loop.
local N, LATE = 300, 250

do -- The type of a variable, of an element and of a field.
  local x, list, record, log = 1, { 1, 2, 3 }, { a = 1, b = 2 }, {}
  for i = 1, N do
    if i == LATE then x, list[2], record.a = "10", "20", 0.5 end
    if i == LATE + 20 then x, record = setmetatable({}, { __add = function() return 7 end }), { z = 0, y = 0, a = 4 } end
    log[i % 4 + 1] = (x + 1) + list[2] + record.a
  end
  print(unpack(log))
end

do -- A global function, a global's type, and a library function; from the loop itself and from a callee.
  function step(x) return x + 1 end
  scale = 2
  local total, floor = 0, math.floor
  local function sabotage() rawset(math, "floor", function() return 1000 end) end
  for i = 1, N do
    total = step(total) + scale + math.floor(i / 2)
    if i == LATE then step = function(x) return x + 100 end end
    if i == LATE + 10 then scale = "3" end
    if i == LATE + 20 then sabotage() end
  end
  math.floor = floor
  print(total)
end

do -- While frames that assume it are waiting for a call to return.
  function leaf() return 1 end
  local function descend(depth, action)
    if depth == 0 then return action() or 0 end
    return descend(depth - 1, action) + leaf()
  end
  for _ = 1, 40 do descend(10, function() end) end
  print(descend(10, function() _G.leaf = function() return 2 end end))
  print(descend(10, function() pcall(coroutine.wrap(function() leaf = function() return 3 end end)) end))
end

do -- An upvalue, by assignment and by the debug library.
  local limit, helper = 5, function() return 1 end
  local function get() return limit + helper() end
  local function set(value) limit = value end
  local total = 0
  for i = 1, N do
    total = total + get()
    if i == LATE then set(50) end
    if i == LATE + 20 then debug.setupvalue(get, 2, function() return 1000 end) end
  end
  print(total)
end

-- Methods: redefined, shadowed, inherited from elsewhere, and behind a function. What has changed once is not assumed
-- again, so each case has classes and code of its own.
for _, change in ipairs {
  "Base.name = other",
  "Derived.name = other",
  "object.name = other",
  "setmetatable(Derived, { __index = { name = other } })",
  "setmetatable(object, { __index = { name = other } })",
  "Derived.__index = function() return other end",
  "Base.__index = { name = other }",
} do
  print(change, loadstring([[
    local Base, other = { name = function() return 1 end }, function() return 1000 end
    Base.__index = Base
    local Derived = setmetatable({}, Base)
    Derived.__index = Derived
    local object, total = setmetatable({}, Derived), 0
    local function change() ]] .. change .. [[ end
    for i = 1, 300 do
      total = total + object:name()
      if i == 250 then change() end
    end
    return total]])())
end

do -- A class gets `__newindex` while its objects are being made.
  local Point, total = {}, 0
  local function new(x)
    local self = setmetatable({}, Point)
    self.x = x
    return self
  end
  for i = 1, N do
    total = total + new(i).x
    if i == LATE then Point.__newindex = function(self, key) rawset(self, key, 1e4) end end
  end
  print(total)
end

do -- The types that a function with typed code is called with, by compiled callers.
  local function size(item, scale)
    for _ = 1, 2 do scale = scale + #item end
    return scale
  end
  local total, item, scale = 0, { 1, 2 }, 1
  for i = 1, N do
    total = total + size(item, scale)
    if i == LATE then item = "four" end
    if i == LATE + 20 then scale = "10" end
  end
  print(total, size({}, 0 / 0) ~= 0)
end

do -- A metatable arrives on a plain table, and a handler on a plain metatable.
  local t, meta, total, stores = { 1, nil, 3, x = 1 }, {}, 0, 0
  for i = 1, N do
    total = total + (t[2] or 0) + (t.y or 0) + (t[9] or 0)
    t.x, t[2] = nil, nil
    t.x = i
    if i == LATE - 100 then setmetatable(t, meta) end
    if i == LATE then meta.__index = function() return 1 end end
    if i == LATE + 20 then meta.__newindex = function() stores = stores + 1 end end
  end
  print(total, stores, rawget(t, "x"))
end

do -- Operators' metamethods.
  local Vector = {}
  local function new(x) return setmetatable({ x = x }, Vector) end
  Vector.__add = function(a, b) return new(a.x + b.x) end
  Vector.__mul = function(a, b) return new(a * b.x) end
  local sum, one, equal = new(0), new(1), 0
  for i = 1, N do
    sum = sum + 2 * one
    if sum == one then equal = equal + 1 end
    if i == LATE then Vector.__add = function(a) return new(a.x + 100) end end
    if i == LATE + 10 then Vector.__eq = function() return true end end
    if i == LATE + 20 then one.x = "5" end
  end
  print(sum.x, equal)
end

do -- Environments, of a callee and of the running function.
  value = 1
  local function read() return value end
  local function run()
    local total, setfenv = 0, setfenv
    for i = 1, N do
      total = total + read() + value
      if i == LATE then setfenv(read, { value = 100 }) end
      if i == LATE + 20 then setfenv(1, setmetatable({}, { __index = function() return 1e4 end })) end
    end
    return total
  end
  print(run())
end

do -- The methods of strings.
  local total, meta = 0, getmetatable("")
  local len = string.len
  for i = 1, N do
    total = total + ("abc"):len()
    if i == LATE then string.len = function() return 100 end end
    if i == LATE + 20 then debug.setmetatable("", { __index = { len = function() return 1e4 end } }) end
  end
  string.len = len
  debug.setmetatable("", meta)
  print(total)
end

do -- The table that a loop goes through, and the iterator.
  local list, total = {}, 0
  for i = 1, N do list[i] = i end
  for i, item in ipairs(list) do
    total = total + item
    if i == LATE then list[N + 1], list[N + 2], list[LATE + 1] = 1e4, 1e5, "7" end
  end
  for key in pairs(list) do list[key], total = nil, total + 1 end
  local function sum(...)
    local result = 0
    for key in ... do result = result + key end
    return result
  end
  for _ = 1, 40 do sum(pairs { 1, 2, 3 }) end
  print(total, next(list), sum(ipairs { 4, 5 }), sum(("1 2 3"):gmatch("%d")), sum(pairs { [5] = 1, [7] = 1 }))
end
