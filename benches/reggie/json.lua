-- JSON: encodes and decodes a document of records.
local escapes = { ['"'] = '\\"', ["\\"] = "\\\\", ["\n"] = "\\n" }
local unescapes = { ['"'] = '"', ["\\"] = "\\", n = "\n" }
local words = { ["true"] = true, ["false"] = false }

local function encode(value, out)
  local kind = type(value)
  if kind == "string" then
    out[#out + 1] = '"' .. value:gsub('["\\\n]', escapes) .. '"'
  elseif kind ~= "table" then
    out[#out + 1] = tostring(value)
  elseif value[1] ~= nil then
    for i, item in ipairs(value) do
      out[#out + 1] = i == 1 and "[" or ","
      encode(item, out)
    end
    out[#out + 1] = "]"
  else
    local separator = "{"
    for key, item in pairs(value) do
      out[#out + 1] = separator .. '"' .. key .. '": '
      encode(item, out)
      separator = ", "
    end
    out[#out + 1] = "}"
  end
  return out
end

local function decode_string(text, start)
  local at = text:find('["\\]', start)
  while text:byte(at) == 92 do at = text:find('["\\]', at + 2) end
  return text:sub(start, at - 1):gsub("\\(.)", unescapes), at + 1
end

local function decode(text, at)
  at = text:find("%S", at)
  local first = text:sub(at, at)
  if first == '"' then return decode_string(text, at + 1) end
  if first == "[" or first == "{" then
    local result = {}
    repeat
      local key = #result + 1
      if first == "{" then key, at = decode(text, at + 1) end
      result[key], at = decode(text, at + 1)
    until text:sub(at, at) ~= ","
    return result, at + 1
  end
  local word = text:match("^[%w.+-]+", at)
  return tonumber(word) or words[word], at + #word
end

local document = {}
for i = 1, 500 do
  document[i] = {
    id = i,
    name = "record " .. i,
    note = 'a "quoted"\nline',
    active = i % 2 == 0,
    scores = { i + 0.25, i * 3, -i - 0.5 },
    place = { street = "Long Lane " .. i % 40, floor = i % 9 },
  }
end

local size = 0
for _ = 1, 50 do
  local text = table.concat(encode(document, {}))
  document = decode(text, 1)
  size = size + #text
end
print(size, document[77].note, document[500].scores[3])
