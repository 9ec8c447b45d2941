-- Encodes a generated document with dkjson, reads it back, and meets its errors.
local json = require "dkjson"

local order = { "id", "name", "ratio", "tags", "child", "flag" }
local function record(id, depth)
  return {
    id = id,
    name = "né\t\"" .. string.char(id % 32) .. "\226\128\168" .. id,
    ratio = id / 7 * 10 ^ (id % 40 - 20),
    tags = { id % 2 == 0, json.null, {}, -id },
    flag = id % 3 == 0,
    child = depth > 0 and record(id * 3 + 1, depth - 1) or nil,
  }
end

local document = {}
for id = 1, 400 do document[id] = record(id, id % 5) end
local text = json.encode(document, { indent = true, keyorder = order })
print(text)
print(json.encode(json.decode(text, 1, json.null), { keyorder = order }))

for _, sample in ipairs { '"\\ud83d\\ude00\\u00e9"', "[1,\n 2", '{"a" 1}', "/* note */ 1e3", "nul", '"open' } do
  print(json.encode { json.decode(sample) })
end
document[1].child = document
print(pcall(json.encode, document))
