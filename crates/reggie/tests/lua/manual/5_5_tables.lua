-- Table manipulation.
local cases = dofile "tests/lua/cases.lua"

cases [=====[
table.concat({}), table.concat({ 1, 2.5, "x" }), table.concat({ "a", "b", "c" }, ", "), table.concat({ "a", "b", "c" }, 0, 2), table.concat({ "a" }, "x", 2, 1)
table.concat({ [-1] = "a", [0] = "b" }, "\0", -1, 0), table.concat({ [2^31 - 1] = "z" }, "", 2^31 - 1, 2^31 - 1)
table.concat({ 1, {}, 3 })
table.concat({ 1 }, "", 1, 2)
table.concat({}, {})
table.concat("x")
local t = {} table.insert(t, "a") table.insert(t, 1, "b") table.insert(t, 2, "c") table.insert(t, 4, "d") table.insert(t, nil) return t
local t = { 1 } table.insert(t, 5, "far") return t
local t = { 1, 2 } table.insert(t, 0, "zero") return t
local t = { 1, 2 } table.insert(t, -2, "negative") return t
local t = setmetatable({}, { __newindex = error, __index = error }) table.insert(t, 1) return table.remove(t), t
table.insert({})
table.insert({}, 1, 2, 3)
table.insert({}, "x", 2)
table.insert(nil, 1)
local t = { 1, 2, 3, 4 } return table.remove(t), table.remove(t, 1), t
table.remove({})
table.remove({ 1 }, 2)
table.remove({ [0] = 1 }, 0)
local t = { [1] = "a", [2] = "b", [3] = "c" } return table.remove(t, 2), t
table.maxn({}), table.maxn({ 1, 2, [10.5] = 1, x = 1, ["20"] = 1 }), table.maxn({ [-1] = 1 }), table.getn({ 1, 2, n = 5 })
table.setn({}, 1)
local seen = {} return table.foreach({ a = 1 }, function(k, v) seen[k] = v end), seen, table.foreach({ 5 }, function(k, v) return v, k end)
local seen = {} return table.foreachi({ "a", "b", "c" }, function(i, v) seen[i] = v if i == 2 then return false end end), seen
table.foreach({}, 1)
function sorted(t, less) table.sort(t, less) return t end
sorted {}, sorted { 1 }, sorted { 2, 1 }, sorted { 3, 1, 2 }, sorted { 5, -1.5, 3, 1/0, 3, 0 }, sorted { "b", "", "a\0", "a", "B" }
sorted({ 1, 5, 2, 4, 3 }, function(a, b) return a > b end), sorted({ 2, 1 }, nil)
local meta, t = { __lt = function(a, b) return a[1] < b[1] end }, {} for i = 1, 5 do t[i] = setmetatable({ i * 3 % 5 }, meta) end return sorted(t)
-- Ties come out in lua5.1's order, after as many comparisons.
local t, count = {}, 0 for i = 1, 60 do t[i] = i end
  return table.concat(sorted(t, function(a, b) count = count + 1 return a % 4 < b % 4 end), " "), count
sorted { 1, "x", 2 }
sorted { {}, {} }
sorted({ 1, 2, 3, 4, 5 }, function() return true end)
sorted({ 1, 1, 1, 1, 1 }, function(a, b) return a <= b end)
sorted({}, 1)
local t = { 4, 3, 2, 1, 5, 6 } return pcall(table.sort, t, function(a, b) t[#t] = nil collectgarbage() return (a or 0) < (b or 0) end)
]=====]
