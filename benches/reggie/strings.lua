-- Strings: concatenation, formatting, bytes, substrings and patterns.
local syllables = { "ka", "lo", "mi", "ne", "pu", "ra", "si", "to", "ve", "zu", "an" }
local seed = 7
local function random(n)
  seed = seed * 16807 % 2147483647
  return seed % n + 1
end

local function text(lines)
  local parts = {}
  for i = 1, lines do
    local word = syllables[random(11)] .. syllables[random(11)] .. syllables[random(11)]
    parts[i] = string.format("%s=%d; %s and %s", word, random(1000), word:upper(), word:reverse() .. i)
  end
  return table.concat(parts, "\n")
end

local total = 0
for _ = 1, 20 do
  local page = text(4000)
  for key, value in page:gmatch("(%a+)=(%d+)") do total = total + #key + tonumber(value) end
  local swapped, count = page:gsub("(%u+) and (%w+)", "%2 or %1")
  total = total + count + #swapped:gsub("%s+", " ")
  for i = 1, #page, 3 do
    if page:sub(i, i) == "a" then total = total + page:byte(i + 1) end
  end
  local at = page:find("zu", 1, true)
  while at do
    total = total + 1
    at = page:find("zu", at + 1, true)
  end
end
print(total)
