-- Returns `cases`, which runs each case of a text and prints what it returns or raises.
--
-- A case is an expression list or a chunk. It starts at the left margin and goes on over indented lines. The cases of
-- a script share their globals.
local escapes = { ["\n"] = "\\n", ["\\"] = "\\\\", ['"'] = '\\"' }

-- The host may have another way to load a case.
local load_case = debug.getregistry().load_case

local function escape(character)
  return escapes[character] or string.format("\\%03d", string.byte(character))
end

local show

local function show_table(value, depth)
  local items, fields = {}, {}
  while rawget(value, #items + 1) ~= nil do items[#items + 1] = show(rawget(value, #items + 1), depth) end
  for key, item in next, value do
    if not items[key] then fields[#fields + 1] = "[" .. show(key, depth) .. "]=" .. show(item, depth) end
  end
  table.sort(fields)
  for _, field in ipairs(fields) do items[#items + 1] = field end
  return "{" .. table.concat(items, ", ") .. "}"
end

-- Shows nothing that may differ between runs or machines: no address, order of keys or sign of a NaN.
function show(value, depth)
  local kind = type(value)
  if kind == "string" then return '"' .. string.gsub(value, '[%c"\\\128-\255]', escape) .. '"' end
  if kind == "number" then return value ~= value and "nan" or value .. "" end
  if kind == "boolean" then return value and "true" or "false" end
  if kind == "table" and depth < 3 then return show_table(value, depth + 1) end
  return kind
end

local function outcome(ok, ...)
  local shown = { ... }
  for i = 1, select("#", ...) do shown[i] = show(shown[i], 0) end
  return (ok and "  = " or "  ! ") .. table.concat(shown, ", ")
end

return function(text)
  for case in string.gmatch(string.gsub(text, "\n([^ ])", "\1%1"), "[^\1]+") do
    case = string.match(case, "^%s*(.-)%s*$")
    if case ~= "" and not string.find(case, "^%-%- ") then
      print(string.sub(string.match(case, "[^\n]*"), 1, 80))
      if loadstring("return " .. case) then case = "return " .. case end
      local chunk, message = loadstring(case, "=case")
      if chunk and load_case then chunk = load_case(case) end
      print(chunk and outcome(pcall(chunk)) or outcome(false, message))
    end
  end
end
