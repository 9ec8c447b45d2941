local function pack(first, ...)
	collectgarbage()
	return { first, ... }, select("#", ...), (select(1, ...))
end
local function spread(...)
	local a, b = ...
	local keep = function()
		a = b
	end
	keep()
	return a, ...
end
local list = { spread("a", {}, 3) }
print(pack(table.unpack(list)))
print(math.max(spread(1, 5, 2)), string.char(spread(65, 66)))
print(("%d%s"):format(spread(1, 2)), #{ table.unpack(table.create(90, list)) })
print(pcall(spread, pack(list)))
print(xpcall(error, spread, list))
