local Box = {}
local function new(value)
	collectgarbage()
	return setmetatable({ value = value, kind = "box" }, Box)
end
function Box.__index(_, key)
	return Box[key]
end
function Box.__concat(left, right)
	return new(tostring(left) .. "," .. type(right))
end
function Box:__add(other)
	return new(other)
end
function Box:__call(...)
	return self, ...
end
function Box:__iter()
	return next, { self.value }
end
table.freeze(Box)
local box = new(1) + 2
local row = { box("a" .. box .. "b"), box:__call(box(3)) }
print(#row, box.missing, 1 / box.value - 2, not box, box ~= row[1])
for key, value in box do
	row[key] = { value }
	if key == box then -- A VM without `__iter` calls the box, without end.
		break
	end
end
