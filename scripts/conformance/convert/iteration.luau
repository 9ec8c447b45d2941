-- since: 2
-- Loops over tables and over values with __iter.
local function each(value)
	local seen = {}
	for k, v, extra in value do
		if v == "skip" then
			continue
		end
		table.insert(seen, tostring(k) .. "=" .. tostring(v) .. (extra or ""))
	end
	table.sort(seen)
	return table.concat(seen, " ")
end

local function counter(self)
	return function(limit, i)
		if i < limit then
			return i + 1, self == nil, "!"
		end
	end, 2, 0
end

print(each({ 1, "skip", 3, key = "value" }))
print(each({}))
print(each(setmetatable({ "with a metatable" }, {})))
print(each(setmetatable({ "unseen" }, { __iter = counter })))
print(each(setmetatable({ "inherited __iter does not count" }, setmetatable({}, { __index = { __iter = counter } }))))
print(each(setmetatable({ "unseen" }, { __call = function(_, _, last) return not last or nil, "called" end })))
local proxy = newproxy(true)
getmetatable(proxy).__iter = counter
print(each(proxy))
print((pcall(each, 5)), (pcall(each, "text")), (pcall(each, nil)))

local grid = { { 1, 2 }, { 3 } }
for row, cells in grid do
	for column, cell in cells do
		cells[column] = nil
		print(row, column, cell)
	end
end
