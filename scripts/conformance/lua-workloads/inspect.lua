-- Shows cyclic, deep and odd tables with inspect.
local inspect = require "inspect"

local nodes = {}
for i = 1, 150 do nodes[i] = { name = "node\n" .. i, [i / 4] = i % 2 == 0, ["end"] = -i, [true] = string.char(i) } end
for i, node in ipairs(nodes) do node.next, node.leap = nodes[i % 50 + 1], nodes[i * 7 % 150 + 1] end
setmetatable(nodes[3], { __index = nodes[4], __mode = "k", __call = print })

print(inspect(nodes))
print(inspect(nodes[1], { depth = 3, newline = " ", indent = "" }))
print(inspect({ string = string, math = math, io.stdout, coroutine.create(function() end) }))
print(inspect({ user = "ann", password = "x" }, {
  process = function(item, path) return path[#path] == "password" and item ~= "password" and "hidden" or item end,
}))
